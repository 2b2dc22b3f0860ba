-- Reads the names and fields of messages from the source tree, where they are described once.

local function read(path)
	local file <close> = assert(io.open(path))
	return (file:read("a"):gsub("/%*.-%*/", ""):gsub("\\\n", ""))
end

local function expand_macros(text)
	for name, parameter, body in text:gmatch("#define ([%u_]+)%(?(%l*)%)?%s([^\n]*)") do
		local use = "%f[%w_]" .. name .. (parameter == "" and "%f[^%w_]" or "%(([%w_]+)%)")
		text = text:gsub(use, function(argument)
			return parameter == "" and body or (body:gsub(parameter, argument))
		end)
	end
	return text
end

-- Has a size, or the size of its length as `prefix`, or else runs to the end.
local function describe(macro)
	local kind, bits = macro:match("^(%u+)(%d*)")
	local size = bits ~= "" and tonumber(bits) // 8 or nil
	if kind == "U" or kind == "I" then
		return { type = (kind == "U" and "uint" or "int") .. bits, size = size }
	end
	return { type = kind == "TEXT" and "string" or "bytes", prefix = size }
end

return function(root)
	local names, opcodes, layouts = {}, {}, {}
	local enumeration = read(root .. "protocol/include/mws_protocol.h"):match("enum MwsOpcode (%b{})")
	for name, number in enumeration:gmatch("MWS_([%w_]+) = (%d+)") do
		names[tonumber(number)], opcodes[name] = name, tonumber(number)
	end

	local index = read(root .. "protocol/wire/messages.def")
	local text = index
	for path in index:gmatch('#include "(.-)"') do
		text = text .. expand_macros(read(root .. path))
	end
	for message in text:gmatch("\nMESSAGE(%b())") do
		local name, layout = message:match("[%w_]+"), {}
		for macro, member in message:gmatch("(%u[%u%d_]*)%(([%w_]+)") do
			local field = describe(macro)
			field.name, field.filter = member, ("mws.%s.%s"):format(name:lower(), member)
			layout[#layout + 1] = field
		end
		if opcodes[name] then
			layouts[opcodes[name]] = layout
		end
	end
	return { names = names, layouts = layouts }
end
