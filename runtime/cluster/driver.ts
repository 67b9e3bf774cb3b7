// A Python program that is clush in all but one function. clush copies its input to every node; this gives each
// connection a ClusterShell worker of its own. Options and clush.conf are still read by clush's own main().
//
//   in:  KEY open NODE | KEY line TEXT | KEY eof - | KEY drop -
//   out: KEY out TEXT | KEY err TEXT | KEY end STATUS, and first of all: - ready -
//
// It runs on Python 2.7 and later, and on ClusterShell 1.7 and later.
export const DRIVER = String.raw`
import sys
sys.path = [entry for entry in sys.path if entry]  # Nothing is imported from the current directory.
import os, signal, threading
from ClusterShell.CLI import Clush
from ClusterShell.Event import EventHandler

def tell(key, verb, text):
    rest = b' '.join([key, verb, text]) + b'\n'
    while rest:
        rest = rest[os.write(1, rest):]

class Connection(EventHandler):
    def __init__(self, key, workers):
        EventHandler.__init__(self)
        self.key, self.workers, self.status = key, workers, 'timeout'

    # Before 1.8, an event brings only the worker.
    def ev_read(self, worker, node=None, stream=None, text=None):
        tell(self.key, b'err' if stream == 'stderr' else b'out', worker.current_msg if node is None else text)

    if EventHandler.ev_read.__code__.co_argcount == 2:
        def ev_error(self, worker):
            tell(self.key, b'err', worker.current_errmsg)

    def ev_hup(self, worker, node=None, status=None):
        self.status = worker.current_rc if node is None else status

    def ev_close(self, worker, timed_out=None):
        self.workers.pop(self.key, None)
        tell(self.key, b'end', str(self.status).encode())

class Orders(EventHandler):
    def __init__(self, task, command, timeout):
        EventHandler.__init__(self)
        self.task, self.command, self.timeout, self.workers = task, command, timeout, {}

    def ev_msg(self, port, lines):
        for line in lines:
            key, verb, text = line.split(b' ', 2)
            worker = self.workers.get(key)
            if verb == b'open':
                self.workers[key] = self.task.shell(self.command, nodes=str(text.decode()), timeout=self.timeout,
                                                    handler=Connection(key, self.workers))
            elif worker is None:
                pass
            elif verb == b'line':
                worker.write(text + b'\n')
            elif verb == b'eof':
                worker.set_write_eof()
            else:
                self.workers.pop(key).abort()

    def ev_timer(self, timer):
        pass

def read_orders(port):
    pieces = []
    for data in iter(lambda: os.read(0, 1 << 18), b''):
        pieces.append(data)
        if b'\n' in data:
            lines = b''.join(pieces).split(b'\n')
            pieces = [lines.pop()]
            port.msg(lines)
    # However inoq has gone, its connections go with it.
    os.killpg(0, signal.SIGKILL)

def run_command(task, command, nodes, timeout, *others):
    # A gateway gives all input to the command that it started last.
    if getattr(task, 'topology', None):
        os._exit(0)
    orders = Orders(task, command, timeout)
    reader = threading.Thread(target=read_orders, args=(task.port(handler=orders, autoclose=True),))
    reader.daemon = True
    task.timer(60, handler=orders, interval=60)  # Keeps the task running while it has no worker.
    tell(b'-', b'ready', b'-')
    reader.start()
    task.resume()

def refuse_password():
    tell(b'-', b'ready', b'-')
    sys.exit('clush.conf sets password_prompt, and inoq cannot pass a password on')

Clush.run_command  # Fails in a release that is built otherwise.
Clush.run_command, Clush.ask_pass = run_command, refuse_password
sys.argv[0] = 'clush'
Clush.main()
`;
