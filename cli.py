"""The `sunfade` command."""

import argparse
import importlib
import io
import json
import math
import pkgutil
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import services.commands
from engine import __version__
from engine.errors import InputError
from services.commands.common import Commands, Output, add_command


def _serve(args: argparse.Namespace) -> None:
    import app

    app.serve(args.host, args.port)


def _register_serve(commands: Commands) -> None:
    parser = add_command(commands, "serve", "Serve the dashboard (the default).", _serve)
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on")
    parser.add_argument("--port", type=int, default=8050, help="port to listen on")


def build_parser() -> argparse.ArgumentParser:
    """The parser, with the commands of every module in `services.commands`."""
    parser = argparse.ArgumentParser(
        prog="sunfade", description="How long will this coating last outdoors?"
    )
    parser.add_argument("--version", action="version", version=f"sunfade {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _register_serve(commands)
    for found in pkgutil.iter_modules(services.commands.__path__, "services.commands."):
        module = importlib.import_module(found.name)
        if hasattr(module, "register"):
            module.register(commands)
    return parser


def _plain(value: Any) -> Any:
    """JSON's own types. A number that is not finite becomes null, as JSON has no word for it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return _plain(value.tolist()) if hasattr(value, "tolist") else value


def _show(output: Output, as_json: bool) -> None:
    if as_json:
        print(json.dumps(_plain(output.data)))
        return
    warnings = [f"Warning: {warning}" for warning in output.data.get("warnings", ())]
    print("\n".join([*output.lines, *warnings]))


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives one message on standard error and exit status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A redirected Windows console cannot encode every unit symbol.
        sys.stdout.reconfigure(errors="replace")
    words = list(sys.argv[1:] if argv is None else argv)
    args = build_parser().parse_args(words or ["serve"])
    try:
        output = args.run(args)
    except InputError as error:
        print(f"sunfade: {error}", file=sys.stderr)
        return 2
    if output is not None:
        _show(output, args.json)
    return 0


if __name__ == "__main__":
    sys.exit(main())
