-- From the TLS exporter's secret to plaintext: "Seals" in docs/transport.md.

local has_openssl, cipher = pcall(require, "openssl.cipher")

local EPOCH_BITS, TAG_SIZE = 23, 16
local keys = {}
local secrets, series

function keys.forget()
	secrets, series = {}, {}
end

local function expand(hash, secret, info, size)
	local output, block = "", ""
	while #output < size do
		local counter = string.char(#block > 0 and #output // #block + 1 or 1)
		block = require("openssl.hmac").new(secret, hash):final(block .. info .. counter)
		output = output .. block
	end
	return output:sub(1, size)
end

-- RFC 8446, section 7.5.
local function export(secret, label, context)
	local hash = #secret == 48 and "sha384" or "sha256"
	local function expand_label(key, name, data, size)
		local digest = require("openssl.digest").new(hash):final(data)
		return expand(hash, key, string.pack(">I2s1s1", size, "tls13 " .. name, digest), size)
	end
	return expand_label(expand_label(secret, label, "", #secret), "exporter", context, 32)
end

-- The log is read once for each association, so it may grow during a live capture.
local function find_secret(path, random)
	if secrets[random] == nil then
		local file <close> = io.open(path)
		local line = "exporter_secret " .. Struct.tohex(random, true) .. " (%x+)"
		local secret = file and (file:read("a") or ""):lower():match(line)
		secrets[random] = secret and Struct.fromhex(secret) or false
	end
	return secrets[random]
end

-- Returns nothing if the log lacks the association. The tag is not checked: this is GCM's
-- keystream alone, since the library cannot take authenticated data.
function keys.open(path, random, kind, context, number, sealed)
	local secret = random and find_secret(path, random)
	if not secret or number < 0 then
		return
	end
	assert(has_openssl, "decrypting needs luaossl; on Debian, install lua-luaossl")
	local name, epoch = random .. kind .. context, (number >> EPOCH_BITS) + 1
	local epochs = series[name] or {}
	series[name] = epochs
	while #epochs < epoch do
		local source = #epochs > 0 and epochs[#epochs]:sub(45)
			or export(secret, "EXPORTER-mws-" .. kind, context)
		epochs[#epochs + 1] = expand("sha256", source, "mws seal", 76)
	end
	local key, fixed, varying = string.unpack(">c32c4i8", epochs[epoch])
	local counter = string.pack(">c4i8I4", fixed, varying ~ number, 2)
	return cipher.new("aes-256-ctr"):decrypt(key, counter):final(sealed:sub(1, -TAG_SIZE - 1))
end

return keys
