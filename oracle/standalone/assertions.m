function assert_values(answer, name, expected, allowed)
  % The error at each point is at most ALLOWED. An infinite value is met by one.
  given = answer.(name);
  sizes = @(x) size(x, find(size(x) > 1));
  assert(numel(given) == numel(expected) && (numel(given) < 2 || isequal(sizes(given), sizes(expected))), ...
         '%s has the shape %s', name, mat2str(size(given)));
  given = reshape(given, size(expected));
  errors = abs(given - expected);
  errors(isinf(given) & isinf(expected)) = 0;
  assert_within(name, errors, allowed);
end

function assert_roots(answer, name, expected, low, high, allowed)
  % Each root has a partner of its own, and a missing one counts as infinite. The distance is
  % relative. Below LOW it is relative to that, and above HIGH it is that of the reciprocals.
  far = 1e100 * high;
  count = max(numel(answer.(name)), numel(expected));
  padded = @(x) [x(:); repmat(far, count - numel(x), 1)];
  a = padded(answer.(name));
  b = padded(expected).';
  a(~(abs(a) < far)) = far;
  distances = abs(a - b) ./ max(max(abs(a), abs(b)), low) ./ max(min(abs(a), abs(b)) / high, 1);
  for step = 1:count
    [least, at] = min(distances(:));
    [i, j] = ind2sub([count, count], at);
    assert(least <= allowed, '%s: %s is given for %s', name, num2str(a(i), 16), num2str(b(j), 16));
    distances(i, :) = Inf;
    distances(:, j) = Inf;
  end
end

function assert_count(answer, name, least, most)
  count = numel(answer.(name));
  assert(least <= count && count <= most, 'there are %d %s', count, name);
end

function assert_equal(answer, name, expected)
  assert(isequal(answer.(name), expected), '%s is %s', name, num2str(answer.(name)));
end

function assert_no_nan(answer, name)
  given = answer.(name);
  assert(~any(isnan(given(:)) & ~isinf(given(:))), '%s holds NaN', name);
end

function assert_terms(answer, s, expected, allowed)
  % The sum of the answer's terms is within ALLOWED of the values at the points S.
  assert_within('the model', abs(sum_of_terms(answer, s, expected) - expected), allowed);
end

function assert_misfit(answer, s, expected, weights, allowed)
  % The same for the 2-norm of the weighted errors.
  errors = weights .* (sum_of_terms(answer, s, expected) - expected);
  assert_within('the misfit', norm(errors(:)), allowed);
end

function assert_stated_error(answer, s, values, weights, allowed)
  % The answer's error is the largest weighted error of its own terms.
  errors = abs(weights .* (sum_of_terms(answer, s, values) - values));
  assert_within('the stated error', abs(answer.error - max(errors(:))), allowed);
end

function assert_converged(answer, tol)
  assert(answer.converged == (answer.error <= tol), 'converged belies the error');
end

function assert_stable(answer)
  assert(all(real(answer.poles) < 0), 'a pole is not in the left half-plane');
end

function assert_real(answer)
  % The terms come in conjugate pairs, to rounding.
  poles = answer.poles(:);
  residues = reshape(answer.residues, numel(poles), []);
  [~, partners] = min(abs(poles - poles'), [], 1);
  mirrors = @(own, partner) all(abs(own(:) - conj(partner(:))) <= 2^-49 * abs(own(:)));
  fine = mirrors(poles, poles(partners)) && mirrors(residues, residues(partners, :));
  fine = fine && mirrors(answer.constant, answer.constant);
  fine = fine && (~isfield(answer, 'polynomial') || mirrors(answer.polynomial, answer.polynomial));
  assert(fine, 'the model is not real');
end

function assert_passive(answer, parameter)
  % No power is gained on a grid that goes round the circle of each term.
  poles = answer.poles(:).';
  assert(all(real(poles) <= 0), 'a pole is in the right half-plane');
  damped = poles(real(poles) < 0);
  omega = imag(damped) + tan(linspace(-1, 1, 2001).' * pi / 2) .* real(damped);
  ports = round(sqrt(numel(answer.residues) / numel(poles)));
  values = sum_of_terms(answer, 1i * omega(:), zeros(numel(omega), ports, ports));
  for k = 1:numel(omega)
    value = reshape(values(k, :), ports, ports);
    if strcmp(parameter, 's')
      assert_within('the gain over 1', norm(value) - 1, 1e-11);
    else
      assert_within('the negative loss', -min(eig(value + value')) / 2, 1e-11 * norm(value));
    end
  end
end

function assert_refused(call)
  % The function raises the error 'poleproof:refusal'.
  try
    call();
    refused = false;
  catch failure
    refused = strcmp(failure.identifier, 'poleproof:refusal');
  end
  assert(refused, 'the input must be refused');
end

function assert_changed(answer, wrong)
  % The answer is not the one that the judge found wrong.
  same = true;
  for name = fieldnames(wrong).'
    old = wrong.(name{1});
    if ~isfield(answer, name{1})
      same = false;
    elseif isnumeric(old) || islogical(old) || ischar(old)
      given = double(answer.(name{1}));
      old = double(old);
      same = same && numel(given) == numel(old) && ~any(abs(given(:) - old(:)) > 1e-9 * abs(old(:)));
    end
  end
  assert(~same, 'this is still the wrong answer');
end

function assert_within(name, errors, allowed)
  % ALLOWED is one bound, or one for each point, or one for each error.
  allowed = allowed + zeros(size(errors));
  at = find(~(errors <= allowed), 1);
  if ~isempty(at)
    error('%s: %.3g exceeds %.3g', name, errors(at), allowed(at));
  end
end

function total = sum_of_terms(answer, s, like)
  % sum of residues(k) / (s - poles(k)) + constant + polynomial(k) s^k, in the shape of LIKE.
  poles = reshape(answer.poles, 1, []);
  entries = numel(like) / numel(s);
  total = (1 ./ (s - poles)) * reshape(answer.residues, numel(poles), entries);
  total = total + reshape(answer.constant, 1, []);
  if isfield(answer, 'polynomial')
    polynomial = reshape(answer.polynomial, [], entries);
    total = total + s .^ (1:size(polynomial, 1)) * polynomial;
  end
  total = reshape(total, size(like));
end

function answer = ask(operations, name, inputs)
  % The answer of a function as poleproof_serve takes it, with each {array, shape} as its array.
  answer = feval(operations.(name), inputs);
  for field = fieldnames(answer).'
    item = answer.(field{1});
    if iscell(item) && isempty(item)
      answer.(field{1}) = [];
    elseif iscell(item)
      answer.(field{1}) = item{1};
    end
  end
end
