package dev.berth.cli

import dev.berth.HttpClient
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Facts
import dev.berth.cli.io.Failure
import dev.berth.cli.io.Output
import dev.berth.cli.io.Outputs
import dev.berth.cli.options.Section
import dev.berth.cli.progress.Gauge
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.Job
import java.util.concurrent.ConcurrentLinkedQueue

/** The URL at [index] of a [section], on its way to its output. */
internal class UrlTransfer(
    private val section: Section,
    private val index: Int,
    outputs: Outputs,
    warn: (String) -> Unit,
) {
    private val file = section.targets.fileAt(index)
    private val download = file?.takeIf { section.targets.resumes }?.let { ResumedDownload(it, warn) }
    private val retries = Retries(section.retries, warn)
    private val earlierHeads = ConcurrentLinkedQueue<ResponseHead>()
    private val output: Output = outputs.next(file)
    private val dump: Output? = section.response.dumpFile?.let { outputs.nextBeside(output, it) }
    private val headOutputs = listOfNotNull(output.takeIf { section.includesHeads }, dump)
    private val summary: Output? = if (section.writeOut.isGiven) outputs.next(null) else null
    private val facts = Facts()
    private val sent = Job()

    val gauge = Gauge()
    val usesStandardOutput: Boolean get() = output.isStandard
    val onlyReads: Boolean get() = section.onlyReads

    suspend fun fetch(clients: Clients) = try {
        val request = Request(section.targets.urlAt(index)) {
            section.uploads.attach(index, this)
            section.groups.forEach { it.shape(this) }
        }
        val client = clients.with(section.groups.mapNotNull { it.connectionSettings(request.url) }).derive {
            section.groups.forEach { it.equip(this) }
            if (summary != null) listeners += facts
            if (headOutputs.isNotEmpty()) listeners += CallListener(::noteHead)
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
        try {
            if (dump !== output) dump?.finish(isWhole = true)
        } finally {
            summarise()
        }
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
        val isFailure = section.response.failsOnError && response.status >= 400
        if (!section.method.isHead && (!isFailure || section.response.keepsErrorBody)) {
            response.body.writeTo { bytes, offset, length -> output.write(bytes, offset, length) }
            if (response.trailers.size > 0) headOutputs.forEach { it.writeHead(lines(response.trailers)) }
        }
        if (isFailure) {
            throw Failure(ExitCode.HTTP_ERROR, "The server answered ${response.status} (${response.url.redacted()})")
        }
    }

    /** Only noted, since a listener must not block. */
    private fun noteHead(event: CallEvent) {
        if (event.type == CallEvent.Type.INTERIM_RESPONSE || event.type == CallEvent.Type.RESPONSE_HEAD_RECEIVED) {
            earlierHeads += checkNotNull(event.head)
        }
    }

    private fun writeHeads() = generateSequence(earlierHeads::poll).forEach { head ->
        headOutputs.forEach { it.writeHead("${head.statusLine}\r\n${lines(head.headers)}\r\n") }
    }

    private fun lines(headers: Headers) = headers.joinToString("") { (name, value) -> "$name: $value\r\n" }
}
