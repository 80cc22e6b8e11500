#!/bin/sh
echo 'F (N/mm^2) 25.5'
