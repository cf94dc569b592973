package dev.berth.cli.io

import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import java.io.IOException
import java.net.BindException
import java.nio.file.AccessDeniedException
import java.nio.file.FileSystemException
import java.nio.file.InvalidPathException
import java.nio.file.NoSuchFileException
import java.security.cert.CertificateException
import javax.net.ssl.SSLException

/** Why the command, or one of its transfers, ends with [code]. */
internal class Failure(val code: ExitCode, override val message: String, cause: Throwable? = null) :
    RuntimeException(message, cause)

/** Whatever was thrown, as a code and a line for the user. */
internal fun failureOf(cause: Throwable): Failure = when (cause) {
    is Failure -> cause
    is HttpException -> Failure(codeOf(cause), inCommandTerms(cause), cause)
    is IllegalArgumentException -> Failure(ExitCode.USAGE, cause.message ?: "$cause", cause)
    is OutOfMemoryError -> Failure(ExitCode.OUT_OF_MEMORY, "Out of memory; --data-binary streams a file of any size")
    else -> Failure(ExitCode.INTERNAL_ERROR, "Internal error: $cause", cause)
}

/** Runs [work], and gives [code] to an argument that the library refuses. */
internal inline fun <T> rejectingAs(code: ExitCode, work: () -> T): T = try {
    work()
} catch (cause: IllegalArgumentException) {
    throw Failure(code, cause.message.orEmpty(), cause)
}

internal inline fun <T> reading(name: String, work: () -> T): T = onFile(ExitCode.READ_ERROR, "read $name", work)

internal inline fun <T> writing(name: String, work: () -> T): T = onFile(ExitCode.WRITE_ERROR, "write to $name", work)

internal inline fun <T> onFile(code: ExitCode, action: String, work: () -> T): T = try {
    work()
} catch (cause: IOException) {
    throw Failure(code, "Could not $action: ${reasonOf(cause)}", cause)
} catch (cause: InvalidPathException) {
    throw Failure(code, "Could not $action: ${cause.reason}", cause)
}

internal fun reasonOf(cause: IOException): String = when (cause) {
    is NoSuchFileException -> "No such file or directory"
    is AccessDeniedException -> "Permission denied"
    is FileSystemException -> cause.reason
    else -> cause.message
} ?: "$cause"

private fun codeOf(failure: HttpException): ExitCode = when (failure.kind) {
    Kind.CONNECTION_LOST -> codeOfLoss(failure)
    Kind.PROTOCOL -> if (failure.head == null) ExitCode.WEIRD_REPLY else ExitCode.RECEIVE_ERROR
    Kind.REDIRECT -> codeOfRedirect(failure)
    Kind.UNREACHABLE -> codeOfUnreachable(failure)
    Kind.PROXY -> codeOfProxy(failure)
    else -> CODES[failure.kind] ?: ExitCode.INTERNAL_ERROR
}

private fun codeOfRedirect(failure: HttpException): ExitCode {
    val head = failure.head ?: return ExitCode.BAD_URL
    val dropsBody = head.status == 303 || (head.status < 303 && head.request.method == "POST")
    val lacksBody = !dropsBody && head.request.body?.isReplayable == false && failure.cause == null
    return if (lacksBody) ExitCode.CANNOT_SEND_AGAIN else ExitCode.BAD_URL
}

private fun codeOfUnreachable(failure: HttpException): ExitCode =
    if (failure.isCausedBy<BindException>()) ExitCode.BAD_INTERFACE else ExitCode.UNREACHABLE

private fun codeOfProxy(failure: HttpException): ExitCode = when {
    failure.phase == Phase.DNS || failure.cause is IllegalArgumentException -> ExitCode.UNKNOWN_PROXY
    failure.phase == Phase.CONNECT -> codeOfUnreachable(failure)
    failure.proxy?.toString().orEmpty().startsWith("socks") -> ExitCode.SOCKS_ERROR
    failure.isCausedBy<CertificateException>() -> ExitCode.BAD_CERTIFICATE
    failure.isCausedBy<SSLException>() -> ExitCode.TLS_ERROR
    else -> ExitCode.RECEIVE_ERROR
}

private inline fun <reified T : Throwable> Throwable.isCausedBy() = generateSequence(cause) { it.cause }.any { it is T }

/** A loss without a cause is the server's orderly close. */
private fun codeOfLoss(failure: HttpException): ExitCode = when {
    failure.cause != null -> if (failure.phase == Phase.SEND) ExitCode.SEND_ERROR else ExitCode.RECEIVE_ERROR
    failure.head == null -> ExitCode.EMPTY_REPLY
    else -> ExitCode.PARTIAL_BODY
}

/** Only the wording changes: nothing is decided by it. */
private fun inCommandTerms(failure: HttpException): String = OPTIONS_BY_SETTING.entries
    .fold(failure.message.orEmpty()) { text, (setting, option) -> text.replaceFirst(setting, option) }

private val CODES = mapOf(
    Kind.TIMEOUT to ExitCode.TIMEOUT,
    Kind.UNKNOWN_HOST to ExitCode.UNKNOWN_HOST,
    Kind.CERTIFICATE to ExitCode.BAD_CERTIFICATE,
    Kind.TLS to ExitCode.TLS_ERROR,
    Kind.STREAM_RESET to ExitCode.STREAM_ERROR,
    Kind.BODY_TOO_LARGE to ExitCode.TOO_LARGE,
    Kind.LIMIT to ExitCode.RECEIVE_ERROR,
    Kind.TOO_MANY_REDIRECTS to ExitCode.TOO_MANY_REDIRECTS,
    Kind.DECODING to ExitCode.BAD_CODING,
    Kind.STATUS to ExitCode.HTTP_ERROR,
    Kind.INVALID_REQUEST to ExitCode.USAGE,
    Kind.LOCAL_IO to ExitCode.READ_ERROR,
)

private val OPTIONS_BY_SETTING = mapOf(
    "than timeout," to "than --max-time,",
    "connectTimeout," to "--connect-timeout,",
    "maxBodyBytes," to "--max-filesize,",
    "maxRedirects," to "--max-redirs,",
    "tls.trust and tls.serverName" to "--cacert",
    "proxyTls.trust and proxyTls.serverName" to "--proxy-cacert",
    "see withDigest" to "see --proxy-digest",
    "tls.clientCertificate" to "--cert",
    ". javax.net.ssl.keyStore and SSLContext.setDefault count only with tls.sslContext = SSLContext.getDefault()" to "",
    "maxVersion" to "--http1.1",
    "; see tls.serverName" to "",
    "decompress = false" to "leaving out --compressed",
)
