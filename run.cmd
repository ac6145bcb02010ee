@echo off
rem On Windows: .\run demo, .\run test, or .\run ANY HANDS2MIDI COMMAND.
setlocal
rem Without Python, "python" only advertises the Store, so each is tried before it is used.
set "starter=py -3"
%starter% -c "" >nul 2>nul
if not errorlevel 1 goto found
set "starter=python"
%starter% -c "" >nul 2>nul
if not errorlevel 1 goto found
set "starter=uv run --no-project --python 3.14 python"
uv --version >nul 2>nul
if not errorlevel 1 goto found
echo No Python was found. Install Python 3.14 from python.org, or uv, and run this again. 1>&2
exit /b 1

:found
%starter% "%~dp0bootstrap.py" %*
exit /b %errorlevel%
