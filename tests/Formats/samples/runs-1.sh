#!/bin/sh
echo F 42
