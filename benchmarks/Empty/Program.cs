// The run time of this program is what the start-up benchmark compares with.
return 0;
