package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.cli.io.Console
import dev.berth.cli.io.InputFiles
import dev.berth.cli.io.TemporaryFile
import dev.berth.cli.io.reading
import dev.berth.cli.io.writing
import dev.berth.cookie.MemoryCookieJar
import dev.berth.message.Request
import java.io.OutputStream
import java.nio.file.Files
import java.nio.file.Path

/** Cookies given as text, and the use of the run's one [jar], which a cookie file turns on. */
internal class CookieOptions(
    private val console: Console,
    private val jar: Lazy<MemoryCookieJar>,
    private val headers: HeaderOptions,
) : TransferGroup {
    private val pairs = ArrayList<String>()
    private var readsFile = false
    private var savedAs: String? = null

    /** About the lines of cookie files that were skipped. */
    val warnings = ArrayList<String>()

    override val options = listOf(
        Valued("-b --cookie", "data|file", "Send 'name=value', or load a cookies.txt and keep it", takesBytes = true) {
            if ('=' in it) pairs += it else load(it)
        },
        Valued("-c --cookie-jar", "file", "Keep cookies, and save them at the end; - is stdout") {
            require(it.isNotEmpty()) { "the file name is empty" }
            savedAs = it
        },
    )

    override fun shape(request: Request.Builder) {
        if (pairs.isNotEmpty() && !headers.mentions("Cookie")) request.header("Cookie", pairs.joinToString("; "))
    }

    override fun equip(client: ClientSettings) {
        if (readsFile || savedAs != null) client.cookieJar = jar.value
    }

    fun save() = when (val name = savedAs) {
        null -> Unit
        "-", "/dev/stdout" -> saveTo(console.output, "standard output")
        "/dev/stderr" -> saveTo(console.errors, "standard error")
        else -> writing(name) { jar.value.save(Path.of(name)) }
    }

    /** As bytes, since a cookie need not be UTF-8. */
    private fun saveTo(stream: OutputStream, name: String) = TemporaryFile().use { file ->
        val bytes = writing("a temporary file") { Files.readAllBytes(file.path.also(jar.value::save)) }
        writing(name) { stream.write(bytes) }
    }

    /** A missing file is an empty one, so that `-b jar -c jar` works the first time. */
    private fun load(name: String) = reading(name) {
        readsFile = true
        val skipped = when {
            name == "-" -> InputFiles(console).use { jar.value.loadAndListSkipped(it.rereadable(name)) }
            name.isEmpty() || Files.notExists(Path.of(name)) -> emptyList()
            else -> jar.value.loadAndListSkipped(Path.of(name))
        }
        skipped.mapTo(warnings) { "Skipped line ${it.number} of the cookie file $name. ${it.reason}" }
    }
}
