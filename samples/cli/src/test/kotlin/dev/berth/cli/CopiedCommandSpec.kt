package dev.berth.cli

import dev.berth.cli.options.TypedUrl
import dev.berth.testing.Identity
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain

private fun targetOf(path: String, vararg options: Any): String = targetEcho().use { server ->
    berth(*options, server.url(path)).also { it.stderr shouldBe "" }.stdout
}

class CopiedCommandSpec :
    FunSpec({
        test("a URL goes out as it was typed, less the backslashes that browsers put before brackets") {
            targetOf("/it's?n=UTF-8''a&b=%7e") shouldBe "/it's?n=UTF-8''a&b=%7e"
            targetOf("""/p\[1\]?ids\[\]=\{a\}\b""") shouldBe """/p[1]?ids[]={a}\b"""
            targetOf("""/p?ids[]=\[""", "-g") shouldBe """/p?ids[]=\["""
            targetOf("""/a\b""") shouldBe "/a%5Cb"
            targetOf("/a/../b/./c") shouldBe "/b/c"
            targetOf("/a/../b/./c?d#e", "--path-as-is") shouldBe "/a/../b/./c?d"
        }

        test("a backslash in the user name does not make it the host") {
            targetEcho().use { server ->
                berth("http://localhost\\ann:pw@127.0.0.1:${server.port}/a") shouldPrint "/a"
                server.requests.single().header("Authorization") shouldBe "Basic bG9jYWxob3N0XGFubjpwdw=="
            }
        }

        test("data need not be text, but a URL must be") {
            sentWith("--data-raw", "a\uDCE9").body shouldBe byteArrayOf(0x61, 0xE9.toByte())
            berth("http://127.0.0.1:1/\uDCE9").shouldFailWith(2, "not text")
        }

        test("--data-urlencode has curl's five forms, and -G moves data into the query") {
            val file = tempfile().apply { writeText("\uFEFFé\n") }
            val forms = listOf("a b", "=a=b", "n=a&@", "@$file", "n@$file").flatMap { listOf("--data-urlencode", it) }
            sentWith(*forms.toTypedArray()).text shouldBe "a+b&a%3Db&n=a%26%40&%C3%A9%0A&n=%C3%A9%0A"
            targetOf("/?a=1#f", "-G", "-d", "b='é #", "--data-urlencode", "c=&") shouldBe "/?a=1&b='%C3%A9%20%23&c=%26"
            sentWith("-G", "-d", "a").run { listOf(method, header("Content-Type")) } shouldBe listOf("GET", null)
        }

        test("-e sends a Referer, and with ;auto follows the redirects") {
            targetEcho().use { server ->
                berth("-L", "-e", "first;auto", server.url("/302#f"), "--next", "-L", "-e", "x", server.url("/302"))
                server.requests.map { it.header("Referer") } shouldBe listOf("first", server.url("/302"), "x", "x")
            }
        }

        test("-O takes the last segment of the path, and never a folder") {
            val names = listOf("h/a/b.txt?c/d", "h/..%2Fb", "h/a\\b", "h/a/", "h/..", "h")
            names.map { TypedUrl(it, hasEscapes = true).fileName } shouldBe
                listOf("b.txt", "..%2Fb", "b", null, null, null)
            berth("-O", "http://127.0.0.1:1/").shouldFailWith(23, "file name")
        }

        test("-D writes every head of every URL") {
            val file = tempfile().apply { writeText("old") }
            targetEcho().use { server ->
                berth("-L", "-D", file, server.url("/302"), server.url("/404")) shouldPrint "/next/404"
                file.readLines().filter { it.startsWith("HTTP") || "old" in it }.map { it.split(' ')[1] } shouldBe
                    listOf("302", "200", "404")
                berth("-D", "-", server.url("/a")) shouldPrint "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n/a"
            }
        }

        test("--fail-with-body writes the body and fails") {
            val outcome = answeredBy("HTTP/1.1 429 No\r\nContent-Length: 5\r\n\r\nquota", "--fail-with-body")
            outcome.shouldFailWith(22, "429")
            outcome.stdout shouldBe "quota"
        }

        test("-w prints a header, and refuses a function that it lacks") {
            answeredBy("HTTP/1.1 204 OK\r\nETag: e\r\n\r\n", "-w", "%header{etag}|%header{x}|%%time{}") shouldPrint
                "e||%time{}"
            berth("-w", "%output{f}", "http://127.0.0.1:1/").shouldFailWith(2, "%output{}")
        }

        test("-F guesses a type as curl does") {
            val page = tempfile(suffix = ".HTML").apply { writeText("x") }
            val data = tempfile(suffix = ".json").apply { writeText("x") }
            val types = mapOf(
                "@$page" to "text/html",
                "@$page;filename=a.png" to "image/png",
                "@$page;filename=a" to "text/html",
                "@$data" to "application/octet-stream",
                "<$page" to "text/html",
                "<$data" to null,
            )
            for ((field, type) in types) {
                Regex("Content-Type: (.*)").find(sentWith("-F", "f=$field").text)?.groupValues?.get(1) shouldBe type
            }
        }

        test("--cert and --key present a certificate, and a server that misses one says so") {
            val me = TestCa.DEFAULT.issueClient("me")
            val store = tempfile()
            store.outputStream().use { me.keyStore.store(it, Identity.PASSWORD.toCharArray()) }
            targetEcho(ServerTls(clientCa = TestCa.DEFAULT)).use { server ->
                fun run(vararg options: Any) = berth("-k", *options, server.url())
                run("--cert", me.certificateFile, "--key", me.keyFile) shouldPrint "/"
                run("--cert-type", "P12", "-E", "$store:${Identity.PASSWORD}") shouldPrint "/"
                run("-E", store, "--pass", "guess").shouldFailWith(58, "Wrong password")
                run().stderr shouldContain "none is set; see --cert ("
            }
        }

        test("an odd line of a cookie file is a warning") {
            val lines = listOf("relative\tFALSE\t0\todd\t1", "/\tFALSE\t0\tgood\t2")
            val jar = tempfile().apply { writeText(lines.joinToString("\n") { "127.0.0.1\tFALSE\t$it" }) }
            targetEcho().use { server ->
                berth("-b", jar, "-c", jar, server.url()).stderr shouldContain "Skipped line 1 of the cookie file"
                server.requests.single().header("Cookie") shouldBe "good=2"
                jar.readText() shouldContain lines.first()
            }
        }
    })
