package dev.berth.cli

import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Failure
import dev.berth.cli.io.Output
import dev.berth.cli.io.rejectingAs
import dev.berth.cli.options.Section
import dev.berth.event.Event
import dev.berth.event.EventListener
import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import java.util.concurrent.ConcurrentLinkedQueue

/** One URL on its way to its [output]. */
internal class UrlTransfer(private val url: String, private val section: Section, val output: Output) {
    private val earlierHeads = ConcurrentLinkedQueue<ResponseHead>()

    suspend fun fetch(clients: Clients) {
        val request = Request(parseUrl(url)) { section.groups.forEach { it.shape(this) } }
        val client = clients.with(section.groups.mapNotNull { it.connectionSettings() }).derive {
            section.groups.forEach { it.equip(this) }
            if (section.includesHeads) listeners += EventListener(::noteHead)
        }
        try {
            client.stream(request, ::receive)
        } finally {
            writeHeads()
        }
    }

    private suspend fun receive(response: StreamedResponse) {
        writeHeads()
        if (section.response.failsOnError && response.status >= 400) {
            throw Failure(ExitCode.HTTP_ERROR, "The server answered ${response.status} (${response.url.redacted()})")
        }
        if (section.method.isHead) return
        response.body.writeTo { bytes, offset, length -> output.write(bytes, offset, length) }
        if (section.includesHeads && response.trailers.size > 0) output.writeHead(lines(response.trailers))
    }

    /** Only noted, since a listener must not block. */
    private fun noteHead(event: Event) {
        if (event.type == Event.Type.INTERIM_RESPONSE || event.type == Event.Type.RESPONSE_HEAD_RECEIVED) {
            earlierHeads += checkNotNull(event.head)
        }
    }

    private fun writeHeads() = generateSequence(earlierHeads::poll).forEach {
        output.writeHead("${it.statusLine}\r\n${lines(it.headers)}\r\n")
    }

    private fun lines(headers: Headers) = headers.joinToString("") { (name, value) -> "$name: $value\r\n" }
}

private val SCHEME = Regex("^([a-zA-Z][a-zA-Z0-9+.-]*):/")

/** As curl reads a URL: without a scheme, it is http. */
private fun parseUrl(typed: String): Url {
    val text = typed.trim()
    val scheme = SCHEME.find(text)?.groupValues?.get(1)?.lowercase()
    if (scheme != null && scheme != "http" && scheme != "https") {
        throw Failure(ExitCode.UNSUPPORTED_PROTOCOL, "The protocol \"$scheme\" is not supported")
    }
    // A browser's rules would take the first segment of a path for the host.
    if (text.startsWith('/') || text.startsWith('\\')) throw Failure(ExitCode.BAD_URL, "The URL has no host")
    return rejectingAs(ExitCode.BAD_URL) { Url(if (scheme == null) "http://$text" else text) }
}
