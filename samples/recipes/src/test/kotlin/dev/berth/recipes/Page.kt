package dev.berth.recipes

import java.nio.file.Files
import java.nio.file.Path

/** A Markdown page of the manual. */
class Page(private val file: Path) {
    private val text = Files.readString(file).replace("\r\n", "\n")
    private val prose = text.replace(FENCED, "")
    private val anchors = HEADING.findAll(prose).map { anchorOf(it.groupValues[1]) }.toSet()

    /** The blocks in [language] that stand in none of [sources] as consecutive whole lines, indentation aside. */
    fun strayBlocks(language: String, sources: List<String>): List<String> {
        val known = sources.map(::unindented)
        return FENCED.findAll(text).filter { it.groupValues[1] == language }.map { it.groupValues[2] }
            .filter { block -> known.none { unindented(block) in it } }.toList()
    }

    /** The relative links whose file or heading does not exist. */
    fun deadLinks(): List<String> = LINK.findAll(prose.replace(INLINE_CODE, ""))
        .map { it.groupValues[1] }.filterNot { ':' in it || isAlive(it) }.toList()

    private fun isAlive(link: String): Boolean {
        val target = if (link.startsWith('#')) file else file.resolveSibling(link.substringBefore('#'))
        return Files.exists(target) && ('#' !in link || link.substringAfter('#') in Page(target).anchors)
    }

    private fun unindented(code: String) = code.trim().lines().joinToString("\n", "\n", "\n") { it.trim() }

    private fun anchorOf(heading: String) =
        heading.lowercase().filter { it.isLetterOrDigit() || it in " -_" }.replace(' ', '-')

    private companion object {
        val FENCED = Regex("""(?ms)^ *```(\w*)[^\n]*\n(.*?)^ *```""")
        val HEADING = Regex("""(?m)^#+ (.+)$""")
        val INLINE_CODE = Regex("`[^`]*`")
        val LINK = Regex("""]\(([^)\s]+)""")
    }
}
