-- A Wireshark dissector for Mercurius over UDP. See README.md.

local folder = debug.getinfo(1, "S").source:match("^@(.*/)") or "./"
local keys = dofile(folder .. "keys.lua")
local messages = dofile(folder .. "messages.lua")(folder .. "../../")

local DATA, INIT, INIT_ACK, SEALED = 0, 1, 2, 62
local ENDS, BEGINS, HAS_RECEIPT, WANTS_RECEIPT = 1, 2, 1, 2
local MAGIC, SCTP_PORT, VIDEO, TAG_SIZE = 0x4D575331, 49152, 3, 16
local CHUNKS = {
	[0] = "DATA", "INIT", "INIT ACK", "SACK", "HEARTBEAT", "HEARTBEAT ACK", "ABORT", "SHUTDOWN",
	"SHUTDOWN ACK", "ERROR", "COOKIE ECHO", "COOKIE ACK",
	[14] = "SHUTDOWN COMPLETE", [61] = "piece", [SEALED] = "sealed", [132] = "PAD",
	[192] = "FORWARD TSN",
}

local mws = Proto("mws", "Mercurius Window System")
mws.prefs.keylog = Pref.string("Key log", "", "The file that MWS_KEYLOG named for mwsc")

local fields = {
	chunk = ProtoField.uint8("mws.chunk", "Chunk", base.DEC, CHUNKS),
	packet = ProtoField.uint32("mws.packet", "Packet number"),
	wants_receipt = ProtoField.bool("mws.wants_receipt", "Wants a receipt", 8, nil, WANTS_RECEIPT),
	receipt = ProtoField.uint32("mws.receipt", "Receipt, up to packet"),
	tsn = ProtoField.uint32("mws.tsn", "TSN"),
	stream = ProtoField.uint16("mws.stream", "Stream"),
	type = ProtoField.uint16("mws.type", "Message", base.DEC, messages.names),
	length = ProtoField.uint32("mws.length", "Length"),
}
for _, layout in pairs(messages.layouts) do
	for _, field in ipairs(layout) do
		fields[field.filter] = ProtoField[field.type](field.filter, field.name)
	end
end
mws.fields = fields

-- Each way of each association, by its verification tag; and by "frame:TSN", the message that a
-- chunk completed, since Wireshark comes back to frames in any order.
local ways, completed

function mws.init()
	ways, completed = {}, {}
	keys.forget()
end

local function nearest(low, bits, expected)
	local half = 1 << bits - 1
	return expected + (low - expected + half) % (2 * half) - half
end

local function new_way(sender, association)
	return { sender = sender, association = association, chunks = {}, counts = {}, tls_count = 0 }
end

-- Joins the chunks around this one, if they are all here.
local function reassemble(chunks, tsn)
	while chunks[tsn] and chunks[tsn].flags & BEGINS == 0 do
		tsn = (tsn - 1) & 0xFFFFFFFF
	end
	local parts = {}
	while chunks[tsn] do
		parts[#parts + 1] = chunks[tsn].data
		if chunks[tsn].flags & ENDS ~= 0 then
			return table.concat(parts)
		end
		tsn = (tsn + 1) & 0xFFFFFFFF
	end
end

local function open_message(way, stream, sequence, sealed)
	local number
	if stream == VIDEO then
		number, sealed = string.unpack(">I4", sealed), sealed:sub(5)
	else
		way.counts[stream] = nearest(sequence, 16, way.counts[stream] or 0)
		number = way.counts[stream] - (stream == 0 and way.tls_count or 0)
	end
	local context = string.pack(">BI2", way.sender, stream)
	local plain = keys.open(mws.prefs.keylog, way.association.random, "message", context, number, sealed)
	return plain and #plain >= 12 and string.unpack(">I4", plain) == MAGIC and plain
end

-- Returns the message that a DATA chunk completes.
local function take_data(way, chunk)
	local flags, tsn, stream, sequence, protocol, start = string.unpack(">xBxxI4I2I2I4", chunk)
	if way.chunks[tsn] then
		return
	end
	way.chunks[tsn] = { flags = flags, data = chunk:sub(start) }
	local whole = reassemble(way.chunks, tsn)
	if whole and protocol == MAGIC and #whole > TAG_SIZE then
		return open_message(way, stream, sequence, whole)
	elseif whole and protocol == 0 then
		way.tls_count = math.max(way.tls_count, sequence + 1)
		if way.sender == 0 and sequence == 0 then
			way.association.random = whole:sub(12, 43)
		end
	end
end

local function show_message(plain, tree)
	local tvb = ByteArray.new(plain, true):tvb("Message")
	local opcode, offset = tvb(4, 2):uint(), 12
	tree = tree:add(fields.type, tvb(4, 2))
	tree:add(fields.length, tvb(8, 4))
	for _, field in ipairs(messages.layouts[opcode] or {}) do
		local size = field.size or #plain - offset
		if field.prefix and offset + field.prefix <= #plain then
			size, offset = tvb(offset, field.prefix):uint(), offset + field.prefix
		end
		if offset + size > #plain then
			break
		elseif size > 0 then
			local encoding = field.type == "string" and ENC_UTF_8 or ENC_BIG_ENDIAN
			tree:add_packet_field(fields[field.filter], tvb(offset, size), encoding)
		end
		offset = offset + size
	end
	return messages.names[opcode] or "opcode " .. opcode
end

local function receipt_size(plain)
	local function skip_varint(at)
		return plain:find("[\0-\127]", at) + 1
	end
	local count_at = skip_varint(skip_varint(11))
	local at = count_at + 1
	for _ = 1, 2 * plain:byte(count_at) - 1 do
		at = skip_varint(at)
	end
	return (at + 2) // 4 * 4
end

local show_chunks

local function show_sealed(chunk, way, pinfo, tree, summary)
	tree:add(fields.wants_receipt, chunk(1, 1))
	tree:add(fields.packet, chunk(4, 4))
	local plain = way and keys.open(mws.prefs.keylog, way.association.random, "packet",
		string.char(way.sender), chunk(4, 4):uint(), chunk(8):raw())
	if not plain or #plain == 0 then
		summary[#summary + 1] = plain and "keep-alive" or "sealed"
		return
	end
	local tvb, offset = ByteArray.new(plain, true):tvb("Packet"), 0
	if chunk(1, 1):uint() & HAS_RECEIPT ~= 0 then
		tree:add(fields.receipt, tvb(0, 4))
		summary[#summary + 1] = "receipt"
		offset = receipt_size(plain)
	end
	show_chunks(tvb, offset, way, pinfo, tree, summary)
end

function show_chunks(tvb, offset, way, pinfo, parent, summary)
	while offset + 4 <= tvb:len() do
		local kind, size = tvb(offset, 1):uint(), tvb(offset + 2, 2):uint()
		if size < 4 or offset + size > tvb:len() then
			summary[#summary + 1] = "damaged"
			return
		end
		local chunk, name = tvb(offset, size):tvb(), CHUNKS[kind] or "chunk " .. kind
		local tree = parent:add(fields.chunk, chunk(0, 1))
		if kind == SEALED and size >= 8 + TAG_SIZE then
			name = show_sealed(chunk, way, pinfo, tree, summary)
		elseif kind == DATA and size > 16 then
			tree:add(fields.tsn, chunk(4, 4))
			tree:add(fields.stream, chunk(8, 2))
			local place = pinfo.number .. ":" .. chunk(4, 4):uint()
			if way and not pinfo.visited then
				completed[place] = take_data(way, chunk():raw())
			end
			name = completed[place] and show_message(completed[place], tree)
				or chunk(12, 4):uint() == 0 and "TLS" or name
		elseif kind == INIT and size >= 20 then
			local tag = chunk(4, 4):uint()
			ways[tag] = ways[tag] or new_way(1, {})
		elseif kind == INIT_ACK and size >= 20 and way then
			local tag = chunk(4, 4):uint()
			ways[tag] = ways[tag] or new_way(0, way.association)
		end
		summary[#summary + 1] = name
		offset = offset + (size + 3) // 4 * 4
	end
end

-- The server's SCTP port is the same on any UDP port.
local function dissect(tvb, pinfo, root)
	if tvb:len() < 16 or tvb(0, 2):uint() ~= SCTP_PORT and tvb(2, 2):uint() ~= SCTP_PORT then
		return false
	end
	local summary = {}
	show_chunks(tvb, 12, ways[tvb(4, 4):uint()], pinfo, root:add(mws, tvb()), summary)
	pinfo.cols.protocol = "MWS"
	pinfo.cols.info = table.concat(summary, ", ")
	return true
end

mws:register_heuristic("udp", dissect)
