"""A handler for `serve` that uses no client library, and plays one transcript: replay.py BINARY TRANSCRIPT

    > MESSAGE          sends this line
    < PATTERN          the daemon's next message must fit
    $ ARGUMENTS        runs the binary
    ? ARGUMENTS PATTERN  repeats a subcommand until its JSON fits
    ! stop             tells the daemon to stop

An object may have more fields than its pattern, and "*" fits any text. The file `verdict` gets the result.
"""

import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import time

binary, transcript = sys.argv[1:]
daemon = socket.socket(fileno=3).makefile("rw")


def fits(value, pattern):
    if type(value) is not type(pattern):
        return False
    if isinstance(pattern, dict):
        return all(key in value and fits(value[key], part) for key, part in pattern.items())
    if isinstance(pattern, list):
        return len(value) == len(pattern) and all(map(fits, value, pattern))
    return pattern in ("*", value)


def run(arguments, check=True):
    return subprocess.run([binary, *shlex.split(arguments)], check=check, stdout=subprocess.PIPE, text=True).stdout


def play(mark, text):
    if mark == ">":
        print(text, file=daemon, flush=True)
    elif mark == "<":
        heard = daemon.readline()
        assert heard and fits(json.loads(heard), json.loads(text)), heard
    elif mark == "$":
        run(text)
    elif mark == "?":
        arguments, brace, pattern = text.partition("{")
        deadline = time.monotonic() + 30
        # A job that is yet to be added is not shown at all.
        while not fits(json.loads(shown := run(arguments + "--json", False) or "null"), json.loads(brace + pattern)):
            assert time.monotonic() < deadline, shown
            time.sleep(0.02)
    else:
        assert (mark, text) == ("!", "stop")
        os.kill(json.loads(run("status --json"))["daemon"]["pid"], signal.SIGTERM)


def verdict():
    for number, line in enumerate(open(transcript), 1):
        try:
            if line.strip() and not line.startswith("#"):
                play(line[0], line[1:].strip())
        except Exception as error:
            return f"{transcript}:{number}: {error!r}"
    return "played"


with open("verdict", "a") as file:
    print(verdict(), file=file)
daemon.read()
