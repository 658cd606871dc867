% Eight queens, one in each column, of which no two attack each other.
include "all_different.mzn";

array[1..8] of var 1..8: row;

constraint all_different(row);
constraint all_different([row[column] + column | column in 1..8]);
constraint all_different([row[column] - column | column in 1..8]);

solve satisfy;
