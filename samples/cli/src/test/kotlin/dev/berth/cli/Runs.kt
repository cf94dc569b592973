package dev.berth.cli

import dev.berth.cli.io.Console
import dev.berth.testing.ReceivedRequest
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import io.kotest.matchers.shouldBe
import java.io.ByteArrayOutputStream
import java.io.OutputStream
import java.io.PrintStream

/** Runs the command in this JVM. */
internal fun berth(
    vararg arguments: Any,
    stdin: String = "",
    stdout: OutputStream = ByteArrayOutputStream(),
    environment: Map<String, String> = emptyMap(),
): Outcome {
    val stderr = ByteArrayOutputStream()
    val console = Console(stdin.byteInputStream(), stdout, PrintStream(stderr))
    val code = runCommand(arguments.map { "$it" }, console, environment)
    return Outcome(code.number, (stdout as? ByteArrayOutputStream)?.toString(Charsets.UTF_8).orEmpty(), "$stderr")
}

/** A server that answers with the target, and redirects `/30x` to `/next`. */
internal fun targetEcho(tls: ServerTls? = null): ScriptedServer = ScriptedServer.answering(tls) { request ->
    val status = request.target.drop(1).toIntOrNull() ?: 200
    val headers = if (status in 300..399) arrayOf("Location: /next") else emptyArray()
    respond(status, if (request.method == "HEAD") "" else request.target, *headers)
}

/** The request that the command sends with [options]. */
internal fun sentWith(vararg options: Any, stdin: String = ""): ReceivedRequest = targetEcho().use { server ->
    berth(*options, server.url(), stdin = stdin).stderr shouldBe ""
    server.requests.single()
}

/** Runs the command against a server that sends [reply] and closes. */
internal fun answeredBy(reply: String, vararg options: Any): Outcome = ScriptedServer {
    readRequest()
    send(reply)
}.use { berth(*options, it.url()) }

/** [text] in each form that editors save it in. */
internal fun savedForms(text: String): List<ByteArray> =
    listOf(Charsets.UTF_8, Charsets.UTF_16LE, Charsets.UTF_16BE).flatMap { charset ->
        listOf(text, "\uFEFF" + text.replace("\n", "\r\n")).map { it.toByteArray(charset) }
    }
