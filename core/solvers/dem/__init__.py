"""The 3D discrete-element solver for stacks of rigid blocks."""
