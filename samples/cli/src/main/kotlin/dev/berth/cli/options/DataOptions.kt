package dev.berth.cli.options

import dev.berth.cli.io.BLOCK_SIZE
import dev.berth.cli.io.Console
import dev.berth.cli.io.Spool
import dev.berth.cli.io.bytesOf
import dev.berth.cli.io.read
import dev.berth.cli.io.readMarkedText
import dev.berth.cli.io.readText
import dev.berth.message.BodyWriter
import dev.berth.message.ByteSink
import dev.berth.message.Request
import dev.berth.message.percentEncode
import kotlinx.coroutines.runBlocking
import java.nio.file.Files
import java.nio.file.Path

/** The request body: pieces of text and files, joined by `&` unless they are JSON. */
internal class DataOptions(private val console: Console, private val headers: HeaderOptions) :
    TransferGroup,
    AutoCloseable {
    private val pieces = ArrayList<Piece>()
    private val spools = ArrayList<Spool>()
    private var isJson = false

    private var goesInQuery = false

    val isBody: Boolean get() = pieces.isNotEmpty() && !goesInQuery

    override val options = listOf(
        Valued(
            "-d --data",
            "data|@file",
            "POST this; a file, or @- for stdin, loses its line breaks",
            takesBytes = true,
        ) {
            add(if (it.startsWith('@')) textFile(it.drop(1)) else Piece(bytesOf(it)))
        },
        Valued("--data-binary", "data|@file", "POST this; a file is streamed as it is", takesBytes = true) {
            add(if (it.startsWith('@')) binaryFile(it.drop(1)) else Piece(bytesOf(it)))
        },
        Valued("--data-raw", "data", "POST this, even if it starts with @", takesBytes = true) {
            add(Piece(bytesOf(it)))
        },
        Valued("--data-urlencode", "data", "POST [name=]text or [name]@file, URL-encoded", takesBytes = true) {
            add(Piece(urlEncoded(it)))
        },
        Valued("--json", "data|@file", "POST this as JSON, and accept JSON", takesBytes = true) {
            pieces += Piece(if (it.startsWith('@')) console.readText(it.drop(1)) else bytesOf(it))
            isJson = true
        },
        Switch("-G --get", "Put the data in the URL's query instead") { goesInQuery = it },
    )

    override fun shape(request: Request.Builder) {
        if (pieces.isEmpty()) return
        val type = if (isJson) JSON else FORM
        if (isJson && !headers.mentions("Accept")) request.header("Accept", JSON)
        if (goesInQuery) {
            val query = listOfNotNull(request.url.query, asQuery()).filter { it.isNotEmpty() }.joinToString("&")
            if (query.isNotEmpty()) request.url = request.url.newBuilder().queryAsIs(query).build()
        } else if (pieces.all { it.bytes != null }) {
            request.body(pieces.mapNotNull { it.bytes }.reduce(ByteArray::plus), type)
        } else {
            request.writeBody(type, pieces.sumOf { it.size }, replayable = true) { sink ->
                pieces.forEach { it.writer.writeTo(sink) }
            }
        }
    }

    override fun close() = spools.forEach(Spool::close)

    private fun add(piece: Piece) {
        if (pieces.isNotEmpty()) pieces += Piece("&".toByteArray())
        pieces += piece
    }

    private fun asQuery(): String = buildString {
        val sink = ByteSink { bytes, offset, length ->
            for (at in offset until offset + length) {
                if (bytes[at] < 0) append("%%%02X".format(bytes[at])) else append(Char(bytes[at].toInt()))
            }
        }
        runBlocking { pieces.forEach { it.writer.writeTo(sink) } }
    }

    /** As in curl, a `=` anywhere counts before an `@`, and the name is taken to be encoded already. */
    private fun urlEncoded(argument: String): ByteArray {
        val mark = argument.indexOf('=').takeIf { it >= 0 } ?: argument.indexOf('@')
        val rest = argument.substring(mark + 1)
        val content = if (argument.getOrNull(mark) == '@') console.readMarkedText(rest) else bytesOf(rest)
        val encoded = percentEncode(String(content, Charsets.ISO_8859_1), Charsets.ISO_8859_1).replace("%20", "+")
        return bytesOf(if (mark > 0) "${argument.take(mark)}=$encoded" else encoded)
    }

    private fun textFile(name: String): Piece {
        val bytes = console.readText(name)
        var kept = 0
        for (byte in bytes) if (byte != '\r'.code.toByte() && byte != '\n'.code.toByte()) bytes[kept++] = byte
        return Piece(bytes.copyOf(kept))
    }

    private fun binaryFile(name: String): Piece = console.read(name) { input ->
        val file = Path.of(name)
        val size = if (name != "-" && Files.isRegularFile(file)) Files.size(file) else 0
        if (size > 0) return@read Piece(size) { sink -> stream(file, sink) }
        // A pipe tells no length and gives its bytes once, but further URLs and redirects need them again.
        val spool = Spool().also(spools::add)
        input.transferTo(spool)
        Piece(spool.size) { sink -> spool.blocks().forEach { sink.write(it) } }
    }

    private suspend fun stream(file: Path, sink: ByteSink) = Files.newInputStream(file).use { input ->
        val block = ByteArray(BLOCK_SIZE)
        generateSequence { input.read(block).takeIf { it >= 0 } }.forEach { sink.write(block, 0, it) }
    }

    private class Piece(val size: Long, val bytes: ByteArray? = null, val writer: BodyWriter) {
        constructor(bytes: ByteArray) : this(bytes.size.toLong(), bytes, BodyWriter { it.write(bytes) })
    }

    private companion object {
        const val FORM = "application/x-www-form-urlencoded"
        const val JSON = "application/json"
    }
}
