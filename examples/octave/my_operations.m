function operations = my_operations()
  % A function for each operation: barycentric models, and vector fitting. Put your own code here.
  operations = struct('evaluate', @model_values, 'roots', @model_roots, 'fit_order', @fit_order);
end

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

function answer = fit_order(inputs)
  % Vector fitting of complex scalar models: Gustavsen and Semlyen, IEEE Trans. Power Delivery 14.
  if inputs.real || ~iscolumn(inputs.values)
    error('poleproof:unsupported', 'it takes only scalar models that need not be real');
  end
  [s, f, order] = deal(inputs.s, inputs.values, inputs.order);
  constant = ones(numel(s), ~inputs.strictly_proper);
  sorted = sort(imag(s));
  omega = sorted(ceil(((1:order).' - 0.5) * numel(s) / order));
  poles = complex(-abs(omega) / 100, omega);
  for step = 1:30
    cauchy = 1 ./ (s - poles.');
    found = solved([cauchy, constant, -f .* cauchy], f);
    poles = eig(diag(poles) - ones(order, 1) * found(end - order + 1:end).');
    if inputs.stable
      poles = complex(-abs(real(poles)), imag(poles));
    end
  end
  terms = solved([1 ./ (s - poles.'), constant], f);
  answer = struct('poles', poles, 'residues', terms(1:order), 'constant', sum(terms(order + 1:end)));
end

function x = solved(A, b)
  % Least squares on columns of one length, so that the units do not matter.
  lengths = vecnorm(A);
  x = ((A ./ lengths) \ b) ./ lengths.';
end
