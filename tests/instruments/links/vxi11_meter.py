"""vxi11_meter.py MISHAP COMMAND...

Runs the command beside a VXI-11 multimeter and its port mapper, on loopback. The mapper's port is a fixed
one, so this belongs in a network namespace of its own.
"""
import socketserver
import struct
import subprocess
import sys
import threading
import time

MAPPER, PORT = 100000, 111
LARGEST_WRITE = 16
mishaps = [sys.argv[1]]
links = set()
REPLIES = {
    b"*IDN?": b"Keysight Technologies,34461A,MY123,A.03.01\n",
    b"SYST:ERR?": b'+0,"No error"\n',
    b"READ?": b"+1.23450000E+03\n",
    b"SENS:FUNC?": b'"RES"\n',
    b"SENS:RES:NPLC?": b"+1.00000000E+00\n",
    b"OPEN?": b"#0" + b"\n" * 150000 + b"end\n",
    b"R?": b"#6300007" + bytes(i % 251 for i in range(300007)) + b"\n",
}


def words(*values):
    return struct.pack(f">{len(values)}I", *values)


def opaque(data):
    return words(len(data)) + data + bytes(-len(data) % 4)


class Connection(socketserver.StreamRequestHandler):
    reply = b""
    command = b""

    def handle(self):
        while header := self.rfile.read(4):
            call = self.rfile.read(struct.unpack(">I", header)[0] & 0x7FFFFFFF)
            xid, _, _, program, version, procedure = struct.unpack(">6I", call[:24])
            if program == MAPPER:
                result = words(PORT) if version == 2 else opaque(b"127.0.0.1.0.%d" % PORT)
            else:
                result = self.obey(procedure, call[40:])
            if result is None:
                return
            body = words(xid, 1, 0, 0, 0, 0) + result
            self.wfile.write(words(0x80000000 | len(body)) + body)

    def finish(self):
        links.discard(self)
        super().finish()

    def obey(self, procedure, arguments):
        if procedure == 10:  # create_link
            if sys.argv[1] == "one-link" and links:
                return words(9, 0, 0, 0)
            if sys.argv[1].startswith("refuse-"):
                return words(int(sys.argv[1][7:]), 0, 0, 0)
            links.add(self)
            return words(0, 1, 0, LARGEST_WRITE)
        if procedure == 11:  # device_write
            flags, size = struct.unpack(">2I", arguments[12:20])
            if size > LARGEST_WRITE or sys.argv[1] == "no-listener":
                return words(5 if size > LARGEST_WRITE else 17, 0)
            self.command += arguments[20:20 + size]
            if not flags & 8:  # END
                return words(0, size)
            command, self.command = self.command.strip(), b""
            if command == b"CONF:VOLT:DC 1000":
                print("lan: safe", file=sys.stderr, flush=True)
            mishap = mishaps.pop() if command == b"READ?" and mishaps else "none"
            self.reply = REPLIES.get(command, b"") if mishap == "none" else b""
            return None if mishap == "unplug" else words(0, size)
        if procedure == 12:  # device_read
            _, most, timeout = struct.unpack(">3I", arguments[:12])
            if not self.reply:
                time.sleep(timeout / 1000)
                return words(15, 0) + opaque(b"")
            if self.reply.startswith(b"\n\n"):
                time.sleep(0.15)  # a pause within the block of no stated length
            data = self.reply[:min(most, 65536)]
            self.reply = self.reply[len(data):]
            return words(0, 0 if self.reply else 4) + opaque(data)
        return words(0)


subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
socketserver.ThreadingTCPServer.daemon_threads = True
server = socketserver.ThreadingTCPServer(("127.0.0.1", PORT), Connection)
threading.Thread(target=server.serve_forever, daemon=True).start()
sys.exit(subprocess.run(sys.argv[2:]).returncode)
