@echo off
rem Opens the app, and installs qsrr first if need be. qsrr\cli\launcher makes every decision.
setlocal
pushd "%~dp0"
set "PYTHON=python"
rem Only Python 3.11 and later have tomllib.
py -3 -c "import tomllib" >nul 2>nul
if %errorlevel% equ 0 set "PYTHON=py -3"
%PYTHON% -E qsrr\cli\launcher\start.py
set "CODE=%errorlevel%"
if %CODE% equ 9009 echo qsrr needs Python 3.11 or later. Install Python 3.13 from the Microsoft Store, and start qsrr again.
if %CODE% neq 0 pause
popd
exit /b %CODE%
