"""Who reaches whom. Kernels take arrays and return arrays, and know nothing of ids, dates or files."""
