-- Makes up requests from the formats given as arguments. %d counts up, and wraps at the first argument.
local limit, formats, count

function init(args)
  limit, formats, count = tonumber(args[1]), { unpack(args, 2) }, 0
  math.randomseed(os.time())
  count = math.random(limit)
end

function request()
  count = count + 1
  return wrk.format("GET", string.format(formats[count % #formats + 1], count % limit))
end
