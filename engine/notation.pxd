# Compiled only to see the constants of native.pxd.
