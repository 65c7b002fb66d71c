# Plots E_flock and V_flock from a file of metrics: gnuplot -c energy.gnuplot FILE.csv > FILE.png
set terminal pngcairo size 900,320 font "DejaVu Sans,10"
set datafile separator comma
set key autotitle columnhead top right horizontal
set xlabel "step"
set yrange [0:*]
plot ARG1 using "step":"speed_sum" with lines linecolor "#2060d0" title "sum of speeds", \
     "" using "step":"energy" with lines linecolor "#d02020" title "energy"
