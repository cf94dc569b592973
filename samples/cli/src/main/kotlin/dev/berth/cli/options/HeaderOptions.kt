package dev.berth.cli.options

import dev.berth.cli.io.Console
import dev.berth.cli.io.readLines
import dev.berth.message.Headers
import dev.berth.message.Request

/** The request's headers. */
internal class HeaderOptions(private val console: Console) : TransferGroup {
    private val added = Headers.Builder()
    private val removed = ArrayList<String>()
    private var userAgent: String? = null

    override val options = listOf(
        Valued(
            "-H --header",
            "header|@file",
            "Send 'Name: value'; 'Name:' drops a default, 'Name;' is empty",
            takesBytes = true,
        ) {
            if (it.startsWith('@')) addFile(it.drop(1)) else add(it)
        },
        Valued("-A --user-agent", "name", "The User-Agent; an empty one sends none") { userAgent = it },
    )

    /** The value given for the header called [name]. */
    operator fun get(name: String): String? = added.build()[name]

    /** Whether the header called [name] was given or removed, which other options then leave alone. */
    fun mentions(name: String): Boolean = get(name) != null || removed.any { it.equals(name, ignoreCase = true) }

    override fun shape(request: Request.Builder) {
        val headers = added.build()
        userAgent?.takeUnless { "User-Agent" in headers }?.let {
            if (it.isEmpty()) request.removeHeader("User-Agent") else request.header("User-Agent", it)
        }
        removed.forEach(request::removeHeader)
        for ((name, value) in headers) request.addHeader(name, value)
    }

    private fun addFile(name: String) = console.readLines(name).forEachIndexed { index, line ->
        try {
            add(line)
        } catch (cause: IllegalArgumentException) {
            throw IllegalArgumentException("line ${index + 1} of $name: ${cause.message}", cause)
        }
    }

    private fun add(line: String) {
        val name = line.substringBefore(':')
        val value = line.substringAfter(':', "")
        when {
            line.isBlank() -> Unit
            ':' in line -> if (value.isBlank()) removed += name else added.add(name, value)
            line.trimEnd().endsWith(';') -> added.add(line.trimEnd().dropLast(1), "")
            else -> throw IllegalArgumentException("expected 'Name: value', 'Name:' or 'Name;'")
        }
    }
}
