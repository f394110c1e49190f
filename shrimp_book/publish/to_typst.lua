-- What pandoc's Typst writer leaves out. The functions that are called here are in book/report.typ.

function Header(heading)
  local starts = heading.attributes.starts
  if starts == "body" then
    return { pandoc.RawBlock("typst", "#show: main-matter"), heading }
  elseif starts == "page" then
    return { pandoc.RawBlock("typst", "#pagebreak(weak: true)"), heading }
  end
end

local function within(opening, content, closing, raw)
  return { raw("typst", opening), content, raw("typst", closing) }
end

local function described(words, content)
  local quoted = words:gsub('[\\"]', "\\%0")
  return within('#described("' .. quoted .. '")[', content, "];", pandoc.RawInline)
end

-- The words for each formula, by its TeX without spaces.
local formulas = pandoc.json.decode(assert(io.open("formulas.json")):read("a"))

function Math(formula)
  return described(formulas[formula.text:gsub("[ \t\r\n]", "")] or "A formula", formula)
end

function Image(image)
  return described(pandoc.utils.stringify(image.caption), image)
end

function Span(span)
  if span.classes:includes("caption-number") then
    return pandoc.Strong(span.content)
  end
end

local floats = 0

function Div(div)
  if div.classes:includes("citation") then
    return within("#citation[", pandoc.Plain(pandoc.utils.blocks_to_inlines(div.content)), "]", pandoc.RawBlock)
  elseif div.classes:includes("floating") then
    floats = floats + 1
    return within("#floating(<float-" .. floats .. ">)[", div.content[1], "]", pandoc.RawBlock)
  elseif div.classes:includes("after-figures") then
    return pandoc.RawBlock("typst", "#place.flush()")
  elseif div.classes:includes("one-page") then
    return within("#one-page[", div, "]", pandoc.RawBlock)
  end
end
