package dev.berth.cli

import dev.berth.HttpClient
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Facts
import dev.berth.cli.io.Failure
import dev.berth.cli.io.Output
import dev.berth.cli.io.Outputs
import dev.berth.cli.io.rejectingAs
import dev.berth.cli.options.Section
import dev.berth.cli.progress.Gauge
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.Url
import kotlinx.coroutines.Job
import java.util.concurrent.ConcurrentLinkedQueue

/** The URL at [index] of a [section], on its way to its output. */
internal class UrlTransfer(
    private val section: Section,
    private val index: Int,
    outputs: Outputs,
    warn: (String) -> Unit,
) {
    private val url = section.targets.urlAt(index)
    private val file = section.targets.fileAt(index)
    private val download = file?.takeIf { section.targets.resumes }?.let { ResumedDownload(it, warn) }
    private val retries = Retries(section.retries, warn)
    private val earlierHeads = ConcurrentLinkedQueue<ResponseHead>()
    private val output: Output = outputs.next(file)
    private val summary: Output? = if (section.writeOut.isGiven) outputs.next(null) else null
    private val facts = Facts()
    private val sent = Job()

    val gauge = Gauge()
    val usesStandardOutput: Boolean get() = output.isStandard
    val onlyReads: Boolean get() = section.onlyReads

    suspend fun fetch(clients: Clients) = try {
        val request = Request(parseUrl(url)) {
            section.uploads.attach(index, this)
            section.groups.forEach { it.shape(this) }
        }
        val client = clients.with(section.groups.mapNotNull { it.connectionSettings(request.url) }).derive {
            section.groups.forEach { it.equip(this) }
            if (summary != null) listeners += facts
            if (section.includesHeads) listeners += CallListener(::noteHead)
            listeners += CallListener { if (it.type == CallEvent.Type.REQUEST_HEAD_SENT) sent.complete() }
        }
        retries.repeat { attempt(client, request.with { gauge.watch(this) }) }
    } finally {
        gauge.isFinished = true
        sent.complete()
    }

    /** Waits until the request has its place on a connection, or has failed. */
    suspend fun awaitSent() = sent.join()

    /** Hands over what had to wait for an earlier URL's output. A resumed download has made its file by itself. */
    suspend fun deliver(isWhole: Boolean) = try {
        output.finish(isWhole && download == null)
    } finally {
        summarise()
    }

    /** Also after a failure, as in curl. */
    private suspend fun summarise() {
        try {
            summary?.writeHead(section.writeOut.render(facts))
        } finally {
            summary?.finish(isWhole = true)
        }
    }

    private suspend fun attempt(client: HttpClient, request: Request) {
        val isSafe = section.method.isSafeToRepeat(request)
        try {
            if (download != null) return download.fetch(client, request)
            client.stream(request) { if (!isSafe || !retries.accepts(it)) receive(it) }
        } catch (failure: HttpException) {
            val mayRepeat = (isSafe || !failure.serverMayHaveActed) && output.canStartOver
            if (!mayRepeat || !retries.accepts(failure, resumes = download != null)) throw failure
            output.startOver()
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
    private fun noteHead(event: CallEvent) {
        if (event.type == CallEvent.Type.INTERIM_RESPONSE || event.type == CallEvent.Type.RESPONSE_HEAD_RECEIVED) {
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
