-- Edits the project in the present folder with Neovim's own client, and prints what came of it.
local seen = {}

local function await(what, condition)
  assert(vim.wait(120000, condition, 10), "no " .. what)
end

local function problems(buffer)
  return vim.tbl_map(function(each)
    local line = vim.api.nvim_buf_get_lines(buffer, each.lnum, each.lnum + 1, true)[1]
    return { marked = line:sub(each.col + 1, each.end_col), message = each.message }
  end, vim.diagnostic.get(buffer))
end

-- Asks about the place where `pattern` is first found.
local function ask(method, pattern, more)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, pattern)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 120000)))
  return answer.result or answer.error
end

local function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, true), "\n")
end

local function session()
  vim.cmd("edit main.fmt")
  local main = vim.api.nvim_get_current_buf()
  local whole = { range = { start = { line = 0, character = 0 }, ["end"] = { line = 99, character = 0 } } }
  await("error", function() return #problems(main) > 0 end)
  seen.problems = problems(main)
  local fixes = ask("codeAction", "sise", { range = whole.range, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  await("mending", function() return #problems(main) == 0 end)

  seen.hover = ask("hover", "\\[\\zssize").contents.value
  seen.hints = vim.tbl_map(function(hint) return hint.label end, ask("inlayHint", "struct", whole))
  seen.outline = vim.tbl_map(function(symbol) return symbol.name end, ask("documentSymbol", "struct")[1].children)

  vim.lsp.util.jump_to_location(ask("definition", ": \\zsBcd8")[1], "utf-16")
  seen.std = { file = vim.fn.expand("%:t"), word = vim.fn.expand("<cword>"), line = vim.fn.getline(".") }
  seen.refusal = ask("rename", "type \\zsBcd8", { newName = "Digits" }).message

  -- A change to an import counts before it is saved.
  vim.cmd("edit " .. vim.fn.fnameescape("é #1/point.fmt"))
  local point = vim.api.nvim_get_current_buf()
  vim.cmd("1s/x:/across:/")
  await("error from the import", function() return #problems(main) > 0 end)
  seen.fromImport = problems(main)[1].marked
  vim.cmd("1s/across:/x:/")
  vim.cmd("1s/y:/unsaved:/")
  await("mended import", function() return #problems(main) == 0 end)
  vim.api.nvim_set_current_buf(main)
  seen.completion = vim.tbl_map(function(item) return item.label end, ask("completion", "point\\.\\zsx"))

  seen.references = #ask("references", "point\\.\\zsx", { context = { includeDeclaration = true } })
  vim.lsp.util.apply_workspace_edit(ask("rename", "point\\.\\zsx", { newName = "left" }), "utf-16")
  vim.lsp.util.apply_text_edits(ask("formatting", "struct", { options = { tabSize = 2, insertSpaces = true } }), main, "utf-16")
  vim.cmd("wall")
  seen.point = text(point)
end

local succeeded, failure = xpcall(session, debug.traceback)
io.stdout:write(vim.fn.json_encode(succeeded and seen or { failure = failure }))
vim.cmd("qall!")
