"""Running fast: compiling, vectors, threads and buffers."""
