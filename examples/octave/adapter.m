% An adapter in GNU Octave 7 or later: the values and the roots of barycentric models.
%
%   poleproof verify --command "octave-cli --quiet --norc examples/octave/adapter.m"
%
% Put your own code in place of these functions, and keep poleproof_serve.m beside this file.

addpath(fileparts(mfilename('fullpath')));

function [nodes, values, weights] = terms(model)
  % The terms that take part, with a row of values for each.
  if ~strcmp(model.form, 'barycentric')
    error('poleproof:unsupported', 'it takes only barycentric models');
  elseif any([rows(model.values), numel(model.weights)] ~= numel(model.nodes))
    error('poleproof:refusal', 'there must be a value and a weight for each node');
  elseif numel(unique(model.nodes)) < numel(model.nodes)
    error('poleproof:refusal', 'a node is given twice');
  elseif ~any(model.weights)
    error('poleproof:refusal', 'all weights are zero');
  end
  used = model.weights ~= 0;
  [nodes, values, weights] = deal(model.nodes(used), model.values(used, :), model.weights(used));
end

function answer = model_values(inputs)
  [nodes, values, weights] = terms(inputs.model);
  cauchy = 1 ./ (inputs.probes - nodes.');
  cauchy(isinf(inputs.probes), :) = 1;
  result = (cauchy * (weights .* values)) ./ (cauchy * weights);
  [at_node, node] = ismember(inputs.probes, nodes);
  result(at_node, :) = values(node(at_node), :);
  if columns(values) == 1
    answer.values = result;
  else
    shape = [rows(result), size(inputs.model.values, [2 3])];
    answer.values = {reshape(result, shape), shape};
  end
end

function answer = model_roots(inputs)
  [nodes, values, weights] = terms(inputs.model);
  answer.poles = sum_zeros(nodes, weights);
  if columns(values) == 1
    answer.zeros = sum_zeros(nodes, weights .* values);
    answer.gain = {};
  end
end

function found = sum_zeros(nodes, coefficients)
  % The finite eigenvalues of the arrowhead pencil. Without the scaling, odd units cost digits.
  [n, unit] = deal(numel(nodes), max(abs(nodes)));
  arrow = [0, coefficients.' / norm(coefficients); ones(n, 1), diag(nodes / unit)];
  found = eig(arrow, diag([0; ones(n, 1)]));
  found = unit * found(abs(found) < 1e13);
end

poleproof_serve(['GNU Octave ' version], struct('evaluate', @model_values, 'roots', @model_roots));
