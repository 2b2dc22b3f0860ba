paint = declare_dependency(sources: files('paint.c'), dependencies: [codec, libm])
