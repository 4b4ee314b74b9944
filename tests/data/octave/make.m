% Makes the files in this folder: octave make.m
source = load("../matlab/octave-v7.mat");
scale = 2; offset = [1 2; 3 4]; inner = @(x) scale * x;
% What a struct may hold before its links. None of it may hide a link.
data.handle = @(x) inner(x) + offset;
data.named_handle = @sin;
data.handles = {inner, 1, @(x) x + scale};
data.note = sprintf("two lines\n# name: h_si1\n# type: scalar\n7\n");
data.rows = ["ab"; "cd"];
data.range = 1:5;
data.flag = true;
data.flags = [true false];
data.count = int32(3);
data.found = find([0 1 1]);
data.identity = eye(3);
data.sparse = sparse([1 2], [2 1], [1 2i]);
data.empty = [];
data.no_cells = {};
data.records = struct("f", {inner, 2});
for [value, name] = source
  if strncmp(name, "h_", 2)
    data.(name) = double(value);
  end
end
save -text all-types-text.mat data
data = rmfield(data, {"found", "handle", "handles", "records", "no_cells", "empty"});
save -hdf5 all-types-hdf5.mat data

% The phases k/8 for slot 1 and -k/8 for slot 2, with k = 1 to 6.
theta = (1:6) / 8;
phases_slot1 = diag(theta); phases_slot2 = diag(exp(-1i * theta));
save -text diagonal-text.mat phases_slot1 phases_slot2
phases_slot1 = sparse(phases_slot1); phases_slot2 = sparse(phases_slot2);
save -text sparse-text.mat phases_slot1 phases_slot2
save -hdf5 sparse-hdf5.mat phases_slot1 phases_slot2
phases_slot1 = {phases_slot1, phases_slot1}; phases_slot2 = {phases_slot2, phases_slot2};
save -v7 sparse-cells-v7.mat phases_slot1 phases_slot2
phases_slot1 = 0.125:0.125:0.75; phases_slot2 = single(-theta);
save -text range-text.mat phases_slot1 phases_slot2
save -hdf5 range-hdf5.mat phases_slot1 phases_slot2
