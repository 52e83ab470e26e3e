"""The 3D discrete-element solver for assemblies of rigid blocks."""
