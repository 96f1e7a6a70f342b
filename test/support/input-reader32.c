/* A 32-bit x86 program with no C library, whose standard input is an event device. It prints the bytes that are
   waiting there, then writes the contents of descriptor 3 to the device. */
enum { EXIT = 1, READ = 3, WRITE = 4 };

static long call(long number, long first, void *second, long third) {
  __asm__ volatile("int $0x80" : "+a"(number) : "b"(first), "c"(second), "d"(third) : "memory");
  return number;
}

void _start(void) {
  static char bytes[4096];

  call(WRITE, 1, bytes, call(READ, 0, bytes, sizeof bytes));
  call(EXIT, call(WRITE, 0, bytes, call(READ, 3, bytes, sizeof bytes)) <= 0, 0, 0);
}
