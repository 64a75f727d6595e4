function poleproof_serve(name, operations, optional, unpromised)
  % Speak version 1 of poleproof's protocol, until standard input ends.
  %
  % OPERATIONS is a struct with a function handle for each operation. A function takes a struct
  % of inputs, and returns a struct of quantities. Each of those is
  %   - a column: a list of numbers, or the one number of a quantity such as a fit's error
  %   - {array, shape}: an array of that shape, with the shape [] for one number
  %   - a logical, or an integer such as int32(2)
  %   - {}: not offered
  % It may raise the errors 'poleproof:refusal' and 'poleproof:unsupported'.
  %
  % OPTIONAL lists, by operation, the optional inputs that the function takes and the basic ones
  % that it can do without, as in struct('fit', {{'weights', 'order'}}). Without it, the functions
  % get only basic cases.
  %
  % UNPROMISED lists the checks to leave out, as in {'refusal', 'fit/number of poles'}.

  if nargin < 3
    optional = struct();
  end
  if nargin < 4
    unpromised = {};
  end
  send(jsonencode(struct('format', 'poleproof-protocol', 'version', 1, 'name', name, ...
                         'operations', {fieldnames(operations)}, 'optional', optional, ...
                         'unpromised', {unpromised})));
  while true
    % Octave's fgetl looks past the end of the line, and so would wait for the next request.
    line = fscanf(stdin, '%[^\n]', 'C');
    if isempty(line)
      break
    end
    fread(stdin, 1);
    request = jsondecode(line);
    try
      answer = feval(operations.(request.operation), decode(request.inputs));
      reply = ['"answer":' encode(answer)];
    catch failure
      kind = regexp(failure.identifier, '(?<=^poleproof:)\w+', 'match', 'once');
      message = failure.message;
      if isempty(kind)
        kind = 'crash';
        message = [message place(failure.stack)];
      end
      reply = ['"' kind '":' jsonencode(message)];
    end
    send(['{"id":' jsonencode(request.id) ',' reply '}']);
  end
end

function text = place(stack)
  % The last line that ran in each file, from the adapter down to the error.
  [~, files, suffixes] = cellfun(@fileparts, {stack.file}, 'UniformOutput', false);
  outer = find(strcmp(files, 'poleproof_serve'), 1);
  text = '';
  for k = outer - 1:-1:1
    if k == 1 || ~strcmp(files{k}, files{k - 1})
      text = sprintf('%s; then %s%s, line %d', text, files{k}, suffixes{k}, stack(k).line);
    end
  end
  text = regexprep(text, '^; then (.*)', ' ($1)');
end

function send(line)
  fprintf('%s\n', line);
  fflush(stdout);
end

function item = decode(item)
  if ~isstruct(item)
    return
  elseif ~all(isfield(item, {'shape', 're'}))
    item = structfun(@decode, item, 'UniformOutput', false);
    return
  end
  numbers = floats(item.re);
  if isfield(item, 'im')
    numbers = complex(numbers, floats(item.im));
  end
  % The protocol lists an array row by row, and Octave column by column.
  shape = [item.shape(:).' 1 1];
  item = permute(reshape(numbers, fliplr(shape)), numel(shape):-1:1);
end

function numbers = floats(texts)
  numbers = zeros(0, 1);
  if ~isempty(texts)
    numbers = str2double(texts);
  end
end

function text = encode(item)
  if isstruct(item)
    fields = cellfun(@(name) ['"' name '":' encode(item.(name))], fieldnames(item), ...
                     'UniformOutput', false);
    text = ['{' strjoin(fields.', ',') '}'];
  elseif isfloat(item)
    text = encode({item, numel(item)});
  elseif ~iscell(item)
    text = jsonencode(item);
  elseif isempty(item)
    text = 'null';
  else
    [array, shape] = item{:};
    rows = permute(array, ndims(array):-1:1);
    text = ['{"shape":' list('%d', shape) ',"re":' list('"%.17g"', real(rows))];
    if ~isreal(rows)
      text = [text ',"im":' list('"%.17g"', imag(rows))];
    end
    text = [text '}'];
  end
end

function text = list(format, numbers)
  texts = arrayfun(@(x) sprintf(format, x), numbers(:).', 'UniformOutput', false);
  text = ['[' strjoin(texts, ',') ']'];
end
