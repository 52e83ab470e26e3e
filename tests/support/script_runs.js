// Counts the runs of the page's script by Streamlit's own messages, so that a test need not guess when one is over.
(() => {
  const RERUN_SCRIPT = 11, SCRIPT_FINISHED = 6, EARLY_FOR_RERUN = 2;
  const runs = (window.runs = { awaited: true, finished: 0 });
  // A protocol buffer's top-level field: its number if it is one, else its length.
  const field = (bytes, wanted) => {
    let at = 0;
    const varint = () => {
      for (let value = 0, scale = 1; ; scale *= 128) {
        value += (bytes[at] & 127) * scale;
        if (!(bytes[at++] & 128)) return value;
      }
    };
    while (at < bytes.length) {
      const tag = varint(), value = varint();
      if (tag >> 3 === wanted) return value;
      if ((tag & 7) === 2) at += value;
    }
  };
  window.WebSocket = class extends WebSocket {
    constructor(...parts) {
      super(...parts);
      this.addEventListener("message", ({ data }) => {
        const status = field(new Uint8Array(data), SCRIPT_FINISHED);
        if (status !== undefined && status !== EARLY_FOR_RERUN) Object.assign(runs, { awaited: false, finished: runs.finished + 1 });
      });
    }
    send(bytes) {
      if (field(bytes, RERUN_SCRIPT) !== undefined) runs.awaited = true;
      super.send(bytes);
    }
  };
})();
