CFLAGS = -O2

lzss: src/main.o src/lzss.o
	$(CC) -o $@ $^
