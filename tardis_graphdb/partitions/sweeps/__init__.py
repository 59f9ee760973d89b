"""What passes from one partition to the next, and the kernels that bring it up to date."""
