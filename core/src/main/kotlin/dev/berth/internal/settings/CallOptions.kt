package dev.berth.internal.settings

import dev.berth.internal.http.Fault
import dev.berth.internal.http.limitFault
import dev.berth.internal.http.timeoutFault
import dev.berth.internal.url.Origin
import dev.berth.message.Auth
import dev.berth.message.CallSettings
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.NO_HEADERS
import dev.berth.message.ProgressListener
import dev.berth.message.ProxyChooser
import kotlinx.serialization.json.Json
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

/** The settings [own], or else [base], frozen and checked, with the defaults filled in. */
internal class CallOptions(own: CallSettings?, base: CallSettings? = null) {
    /** A copy that nobody changes, which tells what was set from what is a default. */
    val given: CallSettings = CallSettings(own, base, NO_HEADERS)

    private val timeout: Duration? = given.timeout?.requirePositive("timeout")
    val connectTimeout: Duration = given.connectTimeout?.requirePositive("connectTimeout") ?: 10.seconds
    val headTimeout: Duration? = given.headTimeout?.requirePositive("headTimeout")
    val unreadSlotTime: Duration = given.unreadSlotTime?.requirePositive("unreadSlotTime") ?: Duration.INFINITE
    val readTimeout: Duration = given.readTimeout?.requirePositive("readTimeout") ?: 30.seconds
    val writeTimeout: Duration = given.writeTimeout?.requirePositive("writeTimeout") ?: 30.seconds
    val continueTimeout: Duration = given.continueTimeout?.requirePositive("continueTimeout") ?: 1.seconds

    private val maxBodyBytes: Long? = given.maxBodyBytes?.requireAtLeast(0, "maxBodyBytes")
    val maxStreamedBytes: Long = maxBodyBytes ?: Long.MAX_VALUE
    val maxBufferedBytes: Int = (maxBodyBytes ?: (64L shl 20)).coerceAtMost(LARGEST_ARRAY).toInt()
    val maxHeadBytes: Int = given.maxHeadBytes?.requireAtLeast(1, "maxHeadBytes") ?: (256 shl 10)
    val maxHeadFields: Int = given.maxHeadFields?.requireAtLeast(1, "maxHeadFields") ?: 1000
    val maxInterimResponses: Int = given.maxInterimResponses?.requireAtLeast(0, "maxInterimResponses") ?: 100

    val followRedirects: Boolean = given.followRedirects ?: true
    val maxRedirects: Int = given.maxRedirects?.requireAtLeast(0, "maxRedirects") ?: 20
    val allowInsecureRedirects: Boolean = given.allowInsecureRedirects ?: false
    val decompress: Boolean = given.decompress ?: true
    val compressRequest: Boolean get() = given.compressRequest ?: false
    val safeToRepeat: Boolean? = given.safeToRepeat
    val maxRetries: Int = given.maxRetries?.requireAtLeast(0, "maxRetries") ?: 0
    val mayRetry: Boolean get() = given.maxRetries != null && maxRetries > 0
    val retryStatuses: Set<Int> = given.retryStatuses?.toSet() ?: PASSING_STATUSES
    val retryDelay: Duration = given.retryDelay?.requirePositive("retryDelay") ?: 500.milliseconds
    val maxRetryDelay: Duration = given.maxRetryDelay?.requirePositive("maxRetryDelay") ?: 60.seconds
    val onUploadProgress: ProgressListener? = given.onUploadProgress
    val onDownloadProgress: ProgressListener? = given.onDownloadProgress
    val hasProgressListener: Boolean get() = onUploadProgress != null || onDownloadProgress != null
    val credentials: Map<Origin, Auth> = given.credentials.orEmpty()
    val freshConnection: Boolean = given.freshConnection ?: false
    val freshConnectionForPost: Boolean = given.freshConnectionForPost ?: false
    val pipelineDepth: Int = given.pipelineDepth?.requireAtLeast(1, "pipelineDepth") ?: 1
    val proxy: ProxyChooser? = given.proxy
    val unixSocket: String? = given.unixSocket?.toString()
    val allowSocketUrls: Boolean = given.allowSocketUrls ?: true
    val sessionKey: String? = given.sessionKey
    val cachePartition: String? = given.cachePartition
    val maxVersion: HttpVersion = given.maxVersion ?: HttpVersion.HTTP_2
    val http2PriorKnowledge: Boolean = given.http2PriorKnowledge ?: false
    val allowMissingCloseNotify: Boolean = given.allowMissingCloseNotify ?: false
    private val suppressedHeaders: Set<String> = given.suppressedHeaders.orEmpty()

    /** A getter, so that a client that reads no JSON never loads the library. */
    val jsonFormat: Json get() = given.jsonFormat ?: DefaultJson.instance

    fun timeout(bodiesInMemory: Boolean): Duration = timeout ?: if (bodiesInMemory) 60.seconds else Duration.INFINITE

    fun suppresses(header: String): Boolean = suppressedHeaders.isNotEmpty() && header.lowercase() in suppressedHeaders

    fun headOverdue(): Fault =
        timeoutFault(HttpException.Timeout.HEAD, "No response head came within headTimeout, $headTimeout")

    fun serverSilent(): Fault =
        timeoutFault(HttpException.Timeout.READ, "The server was silent for readTimeout, $readTimeout")

    fun headTooLarge(): Fault =
        limitFault("The response's header section is larger than maxHeadBytes, $maxHeadBytes bytes")

    fun tooManyFields(): Fault = limitFault("The response has more than maxHeadFields, $maxHeadFields fields")

    fun tooManyInterimResponses(): Fault =
        limitFault("The server sent more than maxInterimResponses, $maxInterimResponses")

    /** These options, with [base] for whatever they leave unset. */
    fun over(base: CallOptions): CallOptions = when {
        this === DEFAULT -> base
        base === DEFAULT -> this
        else -> CallOptions(given, base.given)
    }

    companion object {
        private const val LARGEST_ARRAY = Int.MAX_VALUE - 8L

        private val PASSING_STATUSES = setOf(408, 429, 500, 502, 503, 504)

        val DEFAULT: CallOptions = CallOptions(null)
    }
}

private object DefaultJson {
    val instance = Json { ignoreUnknownKeys = true }
}

internal fun Duration.requirePositive(name: String): Duration =
    also { require(isPositive()) { "$name must be positive, but is $this" } }

internal fun <T : Comparable<T>> T.requireAtLeast(least: T, name: String): T =
    also { require(this >= least) { "$name must be at least $least, but is $this" } }
