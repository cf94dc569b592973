package dev.berth.testing

import org.eclipse.jetty.http.HttpFields
import org.eclipse.jetty.io.Content
import org.eclipse.jetty.server.Request
import org.eclipse.jetty.server.Response
import org.eclipse.jetty.util.Callback
import java.io.OutputStream
import java.util.function.Supplier

/**
 * The usual routes of a [JettyServer]. Each is also served below `/gzip`, compressed.
 *
 * - `/` says `hello`.
 * - `/echo` returns the body, with `Echo-Method`, `Echo-Target`, and `Echo-Header-NAME` for each request header.
 * - `/stream` returns each piece of the body as it arrives.
 * - `/count` discards the body and returns its size.
 * - `/bytes/N` and `/chunked/N` return [content] of that size, with and without a length.
 * - `/status/N` has that status.
 * - `/redirect/N` reaches `/` after N redirects; `/redirect-to/STATUS?URL` redirects to the raw query.
 * - `/trailers` says `hello`, then sends the trailer `Checksum: abc`.
 *
 * Every answer has `Client-Port`, which tells connections apart.
 */
object JettyRoutes : Request.Handler {
    private val block = content(26 * 1024)

    /** The alphabet in lower case, repeated up to [size] bytes. */
    @JvmStatic
    fun content(size: Int): ByteArray = ByteArray(size) { ('a' + it % 26).code.toByte() }

    override fun handle(request: Request, response: Response, callback: Callback): Boolean {
        val path = request.httpURI.path.removePrefix("/gzip").removePrefix("/")
        response.headers.put("Client-Port", Request.getRemotePort(request).toString())
        val body = Content.Sink.asOutputStream(response)
        route(path.substringBefore('/'), path.substringAfter('/'), request, response, body)
        body.close()
        callback.succeeded()
        return true
    }

    private fun route(name: String, argument: String, request: Request, response: Response, body: OutputStream) {
        val upload = Content.Source.asInputStream(request)
        when (name) {
            "" -> sized(response, body, "hello".toByteArray())

            "echo" -> sized(describe(request, response), body, upload.readAllBytes())

            "stream" -> upload.transferTo(body)

            "count" -> sized(response, body, "${upload.transferTo(OutputStream.nullOutputStream())}".toByteArray())

            "bytes" -> {
                response.headers.put("Content-Length", argument)
                generate(argument.toLong(), body)
            }

            "chunked" -> generate(argument.toLong(), body.apply { flush() })

            "status" -> response.status = argument.toInt()

            "redirect" -> redirect(response, 302, if (argument == "1") "/" else "/redirect/${argument.toInt() - 1}")

            "redirect-to" -> redirect(response, argument.toInt(), request.httpURI.query)

            "trailers" -> {
                response.trailersSupplier = Supplier { HttpFields.build().put("Checksum", "abc") }
                body.write("hello".toByteArray())
            }

            else -> response.status = 404
        }
    }

    private fun describe(request: Request, response: Response): Response = response.apply {
        headers.put("Echo-Method", request.method)
        headers.put("Echo-Target", request.httpURI.pathQuery)
        request.headers.forEach { headers.add("Echo-Header-${it.name}", it.value) }
    }

    private fun sized(response: Response, body: OutputStream, bytes: ByteArray) {
        response.headers.put("Content-Length", bytes.size.toString())
        body.write(bytes)
    }

    private fun generate(size: Long, body: OutputStream) {
        for (sent in 0 until size step block.size.toLong()) {
            body.write(block, 0, minOf(size - sent, block.size.toLong()).toInt())
        }
    }

    private fun redirect(response: Response, status: Int, location: String) {
        response.status = status
        response.headers.put("Location", location)
    }
}
