package dev.berth.internal.download

import dev.berth.HttpClient
import dev.berth.download.Download
import dev.berth.download.DownloadSettings
import dev.berth.internal.chain.backoff
import dev.berth.internal.chain.isPassing
import dev.berth.internal.http.Fault
import dev.berth.internal.http.bodyTooLarge
import dev.berth.internal.http.summary
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.after
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.ProgressListener
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.parseHttpDate
import dev.berth.message.tell
import dev.berth.message.writeTo
import java.io.IOException
import java.nio.file.FileSystemException
import java.nio.file.Path
import kotlin.time.Duration.Companion.nanoseconds

/** One download: requests until the partial file is whole. It runs where blocking is allowed. */
internal class Downloader(
    private val client: HttpClient,
    private val request: Request,
    private val target: Path,
    private val settings: DownloadSettings,
) {
    private val options = client.optionsOf(request)
    private val clock = client.threads.clock
    private val deadline = clock.now().after(options.timeout(bodiesInMemory = false))
    private lateinit var partial: PartialFile
    private var record: ResumeRecord? = null
    private var head: ResponseHead? = null
    private var resumedFrom = 0L
    private var isSpliced = false

    suspend fun run(): Download = onDisk { PartialFile(target) }.use { opened ->
        partial = opened
        if (request.method == "GET") {
            record = onDisk(partial::readRecord)?.takeIf { it.isFor(request.url) }
        }
        resumedFrom = resumeOffset()
        fetchVerified()
        val last = checkNotNull(head)
        onDisk { partial.publish((last.headers["Last-Modified"] ?: record?.lastModified)?.let(::parseHttpDate)) }
        Download(target, partial.size, resumedFrom, last)
    }

    /** Not around a whole request, since what an interceptor throws must reach the caller unchanged. */
    private inline fun <T> onDisk(work: () -> T): T = try {
        work()
    } catch (failure: HttpException) {
        throw failure
    } catch (cause: IOException) {
        throw localFailure(cause)
    }

    private fun localFailure(cause: IOException): HttpException {
        val keptBytes = if (::partial.isInitialized) partial.size else 0
        val kept = if (keptBytes > 0) "; $keptBytes bytes stay in ${partial.path}" else ""
        val reason = if (cause is FileSystemException) cause.toString() else cause.summary
        return failure(HttpException.Kind.LOCAL_IO, "Could not save $target: $reason$kept", cause)
    }

    /** A file that was put together from pieces and then fails its checksum gets one more chance, in one piece. */
    private suspend fun fetchVerified() {
        var hasSecondChance = true
        while (true) {
            fetchWhole()
            val objection = onDisk { settings.checksum?.objectionTo(partial.channel) } ?: return
            val retries = isSpliced && hasSecondChance
            hasSecondChance = false
            onDisk { startOver(null) }
            if (!retries) throw failure(HttpException.Kind.CHECKSUM, objection)
        }
    }

    private suspend fun fetchWhole() {
        var furthest = resumeOffset()
        var setbacks = 0
        while (true) {
            val failure = try {
                if (fetchMore()) return
                null
            } catch (failure: HttpException) {
                head = head ?: failure.head
                if (head == null) failure else failure.afterAnAnswer()
            }
            // Only new ground counts, or a server that always starts over could keep this going for ever.
            setbacks = if (resumeOffset() > furthest) 1 else setbacks + 1
            furthest = maxOf(furthest, resumeOffset())
            if (failure != null) {
                pauseAfter(failure, setbacks)
            } else if (setbacks - MAX_RESTARTS > settings.maxResumes) {
                throw failure(HttpException.Kind.PROTOCOL, "The server's ranges do not add up to the file")
            }
        }
    }

    private suspend fun pauseAfter(failure: HttpException, setbacks: Int) {
        val pause = backoff(options, setbacks - 1)
        val isSafe = request.isReplayable && request.isSafeToRepeat
        val isAffordable = setbacks <= settings.maxResumes && clock.now().after(pause) < deadline
        // Before any answer there is nothing to resume; trying again then is for maxRetries to decide.
        val isInterruption = failure.isPassing && head != null
        if (!isInterruption || !isSafe || !isAffordable) throw failure
        client.pause(pause)
    }

    /** Makes one request, and returns whether the file is whole. */
    private suspend fun fetchMore(): Boolean {
        val offset = resumeOffset()
        return client.streamUncached(requestFrom(offset)) { response ->
            head = response
            onDisk { take(response, offset) }
        }
    }

    private suspend fun take(response: StreamedResponse, offset: Long): Boolean = when {
        offset > 0 && (response.status == 412 || response.status == 416) -> false.also { record = null }
        offset > 0 && response.status == 206 -> append(response, offset)
        response.status == 206 -> throw failure(HttpException.Kind.PROTOCOL, "The server sent a range unasked")
        else -> replace(response.ensureSuccess())
    }

    private fun requestFrom(offset: Long) = request.with {
        decompress = false
        header("Accept-Encoding", "identity")
        onDownloadProgress = ProgressListener { _, _ -> }
        if (deadline != NEVER && head != null) timeout = (deadline - clock.now()).coerceAtLeast(1).nanoseconds
        if (offset > 0) {
            header("Range", "bytes=$offset-")
            header("If-Range", checkNotNull(record).validator)
        }
    }

    /** A file that is whole but was never published asks for its last byte again, to learn that it is current. */
    private fun resumeOffset(): Long {
        val size = (record ?: return 0).size ?: return partial.size
        return if (partial.size > size) 0 else minOf(partial.size, size - 1).coerceAtLeast(0)
    }

    private suspend fun replace(response: StreamedResponse): Boolean {
        val size = response.body.length
        startOver(ResumeRecord.of(request.url, response, size).takeIf { request.method == "GET" })
        save(response, size)
        return true
    }

    private suspend fun append(response: StreamedResponse, offset: Long): Boolean {
        val range = ContentRange.of(response.headers, record?.size)
        if (range?.first != offset || record?.isContinuedBy(response, range) != true) {
            record = null
            return false
        }
        isSpliced = true
        partial.truncate(offset)
        save(response, range.size)
        if (partial.size != range.last + 1) startOver(null)
        return partial.size == range.size
    }

    private suspend fun save(response: StreamedResponse, size: Long?) {
        val limit = options.maxStreamedBytes
        if ((size ?: 0) > limit) throw response.failure(bodyTooLarge(limit))
        options.onDownloadProgress?.tell(partial.size, size)
        response.body.writeTo { bytes, offset, length ->
            partial.append(bytes, offset, length)
            options.onDownloadProgress?.tell(partial.size, size)
        }
    }

    private fun startOver(next: ResumeRecord?) {
        partial.startOver(next)
        record = next
        resumedFrom = 0
        isSpliced = false
    }

    private fun failure(kind: HttpException.Kind, message: String, cause: Throwable? = null): HttpException {
        val fault = Fault(kind, message, cause)
        return head?.failure(fault) ?: HttpException(fault, request.url, Phase.BODY, null, serverMayHaveActed = false)
    }

    private companion object {
        /** Requests that show a resume to be impossible, which is no failure yet. */
        const val MAX_RESTARTS = 2
    }
}
