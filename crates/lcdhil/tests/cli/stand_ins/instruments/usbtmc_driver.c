/* A preloaded stand-in for Linux's usbtmc driver, with a supply behind it.
 *
 * The file "usbtmc0" in the current folder is the device. What the instrument is sent is appended
 * to it. LCDHIL_IDENTITY is the instrument's answer to *IDN?. It never answers MEAS:CURR?.
 * The requests come from the kernel's own header, and their rules from drivers/usb/class/usbtmc.c.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/ioctl.h>
#include <linux/usb/tmc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MIN_TIMEOUT_MS 100
/* An instrument may split its answer over several transfers. */
#define TRANSFER_BYTES 4
#define NEXT(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

int ioctl(int fd, unsigned long request, ...);

static char answer[128];
static size_t answered;
static __u8 attributes;

static int is_device(int fd)
{
    struct stat open_file, device;
    return fstat(fd, &open_file) == 0 && stat("usbtmc0", &device) == 0 &&
           open_file.st_dev == device.st_dev && open_file.st_ino == device.st_ino;
}

static int fail(int reason)
{
    errno = reason;
    return -1;
}

static void queue(const char *text, const char *end)
{
    snprintf(answer, sizeof answer, "%s%s", text, end);
    answered = 0;
}

static int is(const char *line, const void *message, size_t count)
{
    return count == strlen(line) && memcmp(message, line, count) == 0;
}

/* One call is one message. It discards an answer that was not read. */
ssize_t write(int fd, const void *message, size_t count)
{
    if (is_device(fd)) {
        queue("", "");
        if (is("*IDN?\n", message, count))
            queue(getenv("LCDHIL_IDENTITY"), "\n");
        if (is("SYST:ERR?\n", message, count))
            queue("0,\"No error\"", "\n");
        /* The end of a message needs no line end. */
        if (is("MEAS:VOLT?\n", message, count))
            queue("+4.98700E-01", "");
    }
    return NEXT(write)(fd, message, count);
}

ssize_t read(int fd, void *buffer, size_t count)
{
    if (!is_device(fd))
        return NEXT(read)(fd, buffer, count);
    size_t left = strlen(answer) - answered;
    if (left == 0)
        return fail(ETIMEDOUT);
    if (count > TRANSFER_BYTES)
        count = TRANSFER_BYTES;
    if (count > left)
        count = left;
    memcpy(buffer, answer + answered, count);
    answered += count;
    attributes = count == left;
    return count;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (!is_device(fd))
        return NEXT(ioctl)(fd, request, argument);

    switch (request) {
    case USBTMC_IOCTL_SET_TIMEOUT:
        if (*(__u32 *)argument < MIN_TIMEOUT_MS)
            return fail(EINVAL);
        dprintf(fd, "<timeout %u>\n", *(__u32 *)argument);
        return 0;
    case USBTMC_IOCTL_AUTO_ABORT:
        dprintf(fd, "<auto-abort %u>\n", *(__u8 *)argument);
        return 0;
    case USBTMC_IOCTL_MSG_IN_ATTR:
        *(__u8 *)argument = attributes;
        return 0;
    case USBTMC_IOCTL_CLEAR:
        queue("", "");
        dprintf(fd, "<clear>\n");
        return 0;
    default:
        return fail(EBADRQC);
    }
}
