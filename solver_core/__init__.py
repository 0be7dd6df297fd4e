"""Two-phase Stokes and Brinkman flow by the kernel-free boundary integral method."""
