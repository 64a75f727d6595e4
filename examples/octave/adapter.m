% An adapter in GNU Octave 7 or later, for the functions in my_operations.m.
%
%   poleproof verify --command "octave-cli --quiet --norc examples/octave/adapter.m"
%
% Keep that file and poleproof_serve.m beside this one.

addpath(fileparts(mfilename('fullpath')));
poleproof_serve(['GNU Octave ' version], my_operations());
