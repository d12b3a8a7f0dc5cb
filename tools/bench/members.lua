-- Members take turns. Arguments: how many requests there are to each post (0 for no posts), then each member's cookie.
local period, cookies, reads, count, run

function init(args)
  period, cookies, reads, count = tonumber(args[1]), { unpack(args, 2) }, {}, 0
  run = os.time()
  for member, cookie in ipairs(cookies) do reads[member] = wrk.format("GET", nil, { Cookie = cookie }) end
end

function request()
  count = count + 1
  local member = count % #cookies + 1
  if period == 0 or count % period ~= 0 then return reads[member] end
  -- No two notes are alike, or the second might pass for a double click.
  local headers = { Cookie = cookies[member], ["Content-Type"] = "application/x-www-form-urlencoded" }
  return wrk.format("POST", nil, headers, string.format("text=Note+%d+of+run+%d", count, run))
end
