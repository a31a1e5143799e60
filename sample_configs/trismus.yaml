# A patient with trismus. The jaw stays clenched in sleep, so with this fact chin tone alone
# neither makes wake nor forbids REM.
version: 1

trismus: true
tics: false    # set this for facial tics, which spoil the chin EMG likewise
