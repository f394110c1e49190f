-- Makes real footnotes of the marks and notes that footnotes.py leaves.

local notes = {}

local function collect(div)
  if div.attributes.note then
    notes[div.attributes.note] = div.content
    return {}
  end
end

-- A footnote cannot have one of its own, so that one goes in brackets.
local function bracketed(span)
  if span.attributes.mark then
    return pandoc.Inlines(" (") .. pandoc.utils.blocks_to_inlines(notes[span.attributes.mark]) .. pandoc.Inlines(")")
  end
end

local function place(span)
  if span.attributes.mark then
    return pandoc.Note(notes[span.attributes.mark]:walk({ Span = bracketed }))
  end
end

return { { Div = collect }, { Span = place } }
