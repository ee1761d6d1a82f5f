@echo off
rem Opens the app. The first start, and the first after the dependencies change, installs qsrr.
setlocal
cd /d "%~dp0"
rem A short path outside this folder: PyTorch's own are long, and this folder may be synchronised.
set "VENV=%USERPROFILE%\.qsrr"
set "PYTHON=python"
py -3 --version >nul 2>nul && set "PYTHON=py -3"
if not exist "%VENV%\Scripts\python.exe" %PYTHON% -m venv "%VENV%" || goto failed
(cd & type pyproject.toml) > "%VENV%\wanted.txt"
fc /b "%VENV%\wanted.txt" "%VENV%\installed.txt" >nul 2>nul && goto start
echo Installing qsrr. This takes some minutes.
"%VENV%\Scripts\python.exe" -m pip install --editable . || goto failed
copy /y "%VENV%\wanted.txt" "%VENV%\installed.txt" >nul

:start
"%VENV%\Scripts\python.exe" -m qsrr app "%USERPROFILE%\Documents\qsrr"
if errorlevel 130 exit /b
if errorlevel 1 pause
exit /b

:failed
echo qsrr could not be installed. It needs Python 3.11 or later, and the internet this once.
pause
