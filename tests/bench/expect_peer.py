"""Prints the mean microseconds of a send-and-expect round trip through pexpect."""

import sys
import time

import pexpect

script, warm_up, trips = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
child = pexpect.spawn("sh", ["-c", script], encoding="utf-8")
child.delaybeforesend = None
child.expect_exact("ready")


def run(count):
    for number in range(count):
        child.sendline(f"ping {number}")
        child.expect_exact(f"ping {number}\r\n")


run(warm_up)
started = time.perf_counter()
run(trips)
print((time.perf_counter() - started) / trips * 1e6)
child.close()
