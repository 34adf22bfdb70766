tiny: tiny.c
	$(CC) -O2 -o tiny tiny.c
