"""Building the .oxt file from the catalogue."""

import json
import sys
import zipfile
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

from stockbound import __version__
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.declaration import Function
from stockbound.spreadsheet.libreoffice import launch

IDENTIFIER = "org.stockbound.calc"
_NOTICE = (
    "vnd.sun.star.script:Stockbound.Documents.StockboundNotice?language=Basic&location=application"
)
_OFFICE = "http://openoffice.org"


def contents() -> tuple[str, dict[str, str]]:
    """The extension's version and its files. The version changes whenever a file does."""
    modules = {"Link": _basic("Link"), "Documents": _basic("Documents"), "Settings": _settings()}
    files = {f"Stockbound/{name}.xba": _module(name, text) for name, text in modules.items()} | {
        "Stockbound/script.xlb": _library(list(modules)),
        "Events.xcu": _events(),
        "META-INF/manifest.xml": _manifest(),
    }
    version = f"{__version__}.{zlib.crc32(json.dumps(files).encode())}"
    return version, files | {"description.xml": _description(version)}


def build(path: Path) -> None:
    """Write an extension whose functions are computed by this Python."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in contents()[1].items():
            archive.writestr(name, text)


def _basic(name: str) -> str:
    return (Path(__file__).with_name("basic") / f"{name}.bas").read_text(encoding="utf-8")


def _wrapper(function: Function) -> str:
    # Numbered, because an argument's name may be a word of Basic. There is one too many, because
    # Basic would drop a surplus argument without a word.
    names = [f"value{number}" for number in range(1, len(function.arguments) + 2)]
    lines = [
        f"' {function.signature}",
        f"Function {function.name}({', '.join(f'Optional {name}' for name in names)})",
        f"    Dim values({len(names) - 1})",
        f'    {function.name} = "#NAME?"',
        "    On Error GoTo failed",
        *(f"    StockboundTake values, {place}, {name}" for place, name in enumerate(names)),
        f'    {function.name} = StockboundCall("{function.name}", values)',
        "failed:",
        "End Function",
    ]
    return "\n".join(lines) + "\n"


def _settings() -> str:
    python = Path(sys.executable)
    if (windowless := python.with_name("pythonw.exe")).is_file():
        python = windowless
    wrappers = "\n".join([_basic("Wrappers"), *map(_wrapper, CATALOGUE.values())])
    return (
        _returning("StockboundPython", "Join({})", [f'"{python}"'])
        + _returning("StockboundWorker", "Join({})", [*launch.OPTIONS, f'"{launch.__file__}"'])
        + _returning("StockboundFunctions", "{}", list(CATALOGUE))
        + _returning("StockboundWrappers", "Join({}, Chr(10))", wrappers.splitlines())
    )


def _returning(name: str, expression: str, texts: list[str]) -> str:
    """A Basic function that gives ``expression`` of the array of these texts."""
    quoted = (text.replace('"', '""') for text in texts)
    return (
        f"Function {name}()\n    Dim texts({len(texts) - 1}) As String\n"
        + "".join(f'    texts({place}) = "{text}"\n' for place, text in enumerate(quoted))
        + f"    {name} = {expression.format('texts')}\nEnd Function\n\n"
    )


def _module(name: str, text: str) -> str:
    return (
        f'<script:module xmlns:script="{_OFFICE}/2000/script" script:name="{name}" '
        f'script:language="StarBasic">{escape(text)}</script:module>'
    )


def _library(modules: list[str]) -> str:
    elements = "".join(f'<library:element library:name="{name}"/>' for name in modules)
    return (
        f'<library:library xmlns:library="{_OFFICE}/2000/library" library:name="Stockbound" '
        f'library:readonly="true" library:passwordprotected="false">{elements}</library:library>'
    )


def _events() -> str:
    bindings = "".join(
        f'<node oor:name="{event}" oor:op="replace">'
        f'<prop oor:name="BindingURL"><value>{escape(_NOTICE)}</value></prop></node>'
        for event in ("OnStartApp", "OnCloseApp", "OnCreate", "OnLoadFinished")
    )
    return (
        f'<oor:component-data xmlns:oor="{_OFFICE}/2001/registry" oor:name="Events" '
        'oor:package="org.openoffice.Office"><node oor:name="ApplicationEvents">'
        f'<node oor:name="Bindings">{bindings}</node></node></oor:component-data>'
    )


def _manifest() -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{path}" '
        f'manifest:media-type="application/vnd.sun.star.{kind}"/>'
        for path, kind in (("Events.xcu", "configuration-data"), ("Stockbound/", "basic-library"))
    )
    return (
        f'<manifest:manifest xmlns:manifest="{_OFFICE}/2001/manifest">{entries}</manifest:manifest>'
    )


def _description(version: str) -> str:
    return (
        f'<description xmlns="{_OFFICE}/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{version}"/>'
        '<display-name><name lang="en">Stockbound</name></display-name></description>'
    )
