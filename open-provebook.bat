@echo off
rem Double-click to open the front page. This file is in GB2312 with CRLF line endings, as cmd needs it.
setlocal
title provebook
if not exist "%~dp0start.py" goto alone

rem A Python counts only if it runs start.py: the Microsoft Store's stand-in for python.exe does not.
set "FOUND="
for %%P in ("py -3" "python" "python3" "py -3.15" "py -3.14" "py -3.13" "py -3.12" "py -3.11") do call :try %%P
if not defined FOUND goto no_python

call %FOUND% "%~dp0start.py" lab --workbook "%~dp0." %*
if "%errorlevel%"=="0" exit /b 0
goto failed

:try
if defined FOUND exit /b 0
call %~1 "%~dp0start.py" check-python <nul >nul 2>nul
if "%errorlevel%"=="0" set "FOUND=%~1"
exit /b 0

:failed
pause
exit /b 1

:alone
chcp 936 >nul
echo 请先解压整个文件夹，再双击其中的 open-provebook.bat
echo Unpack the whole folder first, and double-click open-provebook.bat in it.
pause
exit /b 1

:no_python
chcp 936 >nul
echo 未找到可用的 Python。请从 www.python.org 安装 64 位的 Python 3.11-3.15
echo No suitable Python was found. Install the 64-bit Python 3.11-3.15 from www.python.org
pause
exit /b 1
