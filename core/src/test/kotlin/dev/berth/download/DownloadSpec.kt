package dev.berth.download

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.internal.download.sha256
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.ProgressListener
import dev.berth.message.Request
import dev.berth.message.parseHttpDate
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import java.io.EOFException
import java.net.StandardProtocolFamily
import java.net.UnixDomainSocketAddress
import java.nio.channels.ServerSocketChannel
import java.nio.file.Files
import java.nio.file.Path
import java.nio.file.attribute.PosixFilePermissions
import java.security.MessageDigest
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.milliseconds

private const val DATE = "Sun, 06 Nov 1994 08:49:37 GMT"
private const val TAG = "ETag: \"1\""

class DownloadSpec :
    FunSpec({
        fun Peer.firstHalf(vararg headers: String) {
            respond(200, "abcd", "Content-Length: 8", *headers)
            close()
        }

        fun Peer.secondHalf(vararg headers: String) = respond(206, "efgh", "Content-Range: bytes 4-7/8", *headers)

        /** Plays one of [replies] for each request, and gives [test] a target that already has content. */
        suspend fun playing(vararg replies: Peer.() -> Unit, test: suspend ScriptedServer.(HttpClient, Path) -> Unit) {
            val served = AtomicInteger()
            val target = Files.writeString(tempdir().toPath().resolve("out"), "old")
            ScriptedServer.answering { replies[minOf(served.getAndIncrement(), replies.lastIndex)]() }
                .serving({ retryDelay = 1.milliseconds }) { test(it, target) }
        }

        fun Path.neighbours() = parent.toFile().list().orEmpty().sorted()

        fun sha256(text: String) = MessageDigest.getInstance("SHA-256").digest(text.toByteArray()).toHexString()

        test("a dropped connection is resumed, and the file gets the server's time and the old one's permissions") {
            playing({ firstHalf(TAG, "Last-Modified: $DATE") }, { secondHalf(TAG) }) { client, target ->
                val ownerOnly = PosixFilePermissions.fromString("rw-------")
                Files.setPosixFilePermissions(target, ownerOnly)
                val seen = mutableListOf<Pair<Long, Long?>>()
                val request = Request(url()) {
                    onDownloadProgress =
                        ProgressListener { bytes, total -> seen += bytes to total }
                }
                client.download(request, target) { checksum("SHA-256", sha256("abcdefgh").uppercase()) }.size shouldBe 8
                Files.readString(target) shouldBe "abcdefgh"
                Files.getLastModifiedTime(target).toInstant() shouldBe parseHttpDate(DATE)
                Files.getPosixFilePermissions(target) shouldBe ownerOnly
                target.neighbours() shouldBe listOf("out")
                listOf("Range", "If-Range", "Accept-Encoding").map(requests[1]::header) shouldBe
                    listOf("bytes=4-", "\"1\"", "identity")
                seen.distinct() shouldBe listOf(0L to 8L, 4L to 8L, 8L to 8L)
            }
        }

        test("a failed download leaves the old file, and a later one goes on by date") {
            val later = "Date: Fri, 01 Jan 2100 00:00:00 GMT"
            playing({ firstHalf("Last-Modified: $DATE", later) }, { secondHalf() }) { client, target ->
                shouldFail(Kind.CONNECTION_LOST) { client.download(url("/?key=secret"), target) { maxResumes = 0 } }
                Files.readString(target) shouldBe "old"
                Files.readString(target.resolveSibling("out.berth-resume")) shouldNotContain "secret"
                client.download(url("/?key=secret"), target).resumedFrom shouldBe 4
                Files.readString(target) shouldBe "abcdefgh"
                requests[1].header("If-Range") shouldBe DATE
            }
        }

        test("a failed resume says that the server has acted, and an interceptor's failure stays its own") {
            playing({ firstHalf(TAG) }) { client, target ->
                val leaving = client.derive {
                    interceptors += Interceptor { request, chain ->
                        if ("Range" in request.headers) throw HttpException(Kind.UNREACHABLE, "gone", request, false)
                        chain.proceed(request)
                    }
                }
                shouldFail(Kind.UNREACHABLE) { leaving.download(url(), target) }.serverMayHaveActed shouldBe true
                val failing = client.derive { interceptors += Interceptor { _, _ -> throw EOFException("mine") } }
                shouldThrow<EOFException> { failing.download(url(), target) }
            }
        }

        test("a validator that is not UTF-8 is stored with its bytes") {
            val tag = "ETag: \"\u00E9\""
            playing({ firstHalf(tag) }, { secondHalf(tag) }) { client, target ->
                shouldFail(Kind.CONNECTION_LOST) { client.download(url(), target) { maxResumes = 0 } }
                client.download(url(), target).resumedFrom shouldBe 4
                requests[1].header("If-Range") shouldBe "\"\u00E9\""
            }
        }

        test("any number of resumes may be allowed") {
            playing({ firstHalf(TAG) }, { respond(416) }, { respond(200, "whole") }) { client, target ->
                client.download(url(), target) { maxResumes = Int.MAX_VALUE }.size shouldBe 5
            }
        }

        test("a record of format 1 is read, also when the file was already whole") {
            playing({ respond(206, "h", "Content-Range: bytes 7-7/8") }) { client, target ->
                val record =
                    """{"version":1,"url":"${sha256(url())}","source":"${sha256(url())}","validator":"\"1\"",""" +
                        """"size":8,"contentEncoding":null,"lastModified":null}"""
                Files.writeString(target.resolveSibling("out.berth-part"), "abcdefgh")
                Files.writeString(target.resolveSibling("out.berth-resume"), record.replace(":1,", ":2,"))
                shouldFail(Kind.LOCAL_IO, "format 2") { client.download(url(), target) }
                Files.writeString(target.resolveSibling("out.berth-resume"), "\uFEFF$record\r\n", Charsets.UTF_16LE)
                client.download(url(), target).resumedFrom shouldBe 7
                Files.readString(target) shouldBe "abcdefgh"
            }
        }

        test("it starts over on any doubt about the rest") {
            val doubts = listOf<Peer.() -> Unit>(
                { respond(200, "NEW") },
                { respond(412) },
                { respond(416) },
                { secondHalf("ETag: \"2\"") },
                { secondHalf("Content-Encoding: gzip") },
                { respond(206, "defgh", "Content-Range: bytes 3-7/8") },
                { respond(206, "efghi", "Content-Range: bytes 4-8/9") },
                { respond(206, "efg", "Content-Range: bytes 4-7/8") },
                { respond(206, "efgh") },
            )
            for (doubt in doubts) {
                playing({ firstHalf(TAG) }, doubt, { respond(200, "NEW") }) { client, target ->
                    client.download(url(), target).resumedFrom shouldBe 0
                    Files.readString(target) shouldBe "NEW"
                    requests.getOrNull(2)?.header("Range") shouldBe null
                }
            }
        }

        test("it asks for no range without a strong validator, or for another URL") {
            for (headers in listOf(
                arrayOf(),
                arrayOf("ETag: W/\"1\""),
                arrayOf("Last-Modified: $DATE", "Date: $DATE"),
            )) {
                playing({ firstHalf(*headers) }, { respond(200, "NEW") }) { client, target ->
                    client.download(url(), target)
                    requests[1].header("Range") shouldBe null
                }
            }
            playing({ firstHalf(TAG) }, { respond(200, "NEW") }) { client, target ->
                shouldFail(Kind.CONNECTION_LOST) { client.download(url("/a"), target) { maxResumes = 0 } }
                client.download(url("/b"), target)
                requests[1].header("Range") shouldBe null
            }
        }

        test("a server that gives short ranges is asked until the file is whole") {
            val pieces = (4..7).map { at ->
                { peer: Peer -> peer.respond(206, "${'a' + at}", "Content-Range: bytes $at-$at/8") }
            }
            playing({ firstHalf(TAG) }, *pieces.toTypedArray()) { client, target ->
                client.download(url(), target) { maxResumes = 1 }
                Files.readString(target) shouldBe "abcdefgh"
            }
        }

        test("a server that never gets further is given up") {
            playing({ firstHalf(TAG) }) { client, target ->
                shouldFail(Kind.CONNECTION_LOST) { client.download(url(), target) { maxResumes = 2 } }
                requests shouldHaveSize 3
            }
        }

        test("an error status, a wrong checksum or an oversized file harms nothing and leaves nothing") {
            playing({
                respond(404, "no")
            }, { firstHalf(TAG) }, { secondHalf() }, { respond(200, "bad") }) { client, target ->
                shouldFail(Kind.STATUS, "404") { client.download(url(), target) }
                shouldFail(Kind.CHECKSUM, sha256("bad")) {
                    client.download(url(), target) { checksum("SHA-256", sha256("")) }
                }
                shouldFail(Kind.BODY_TOO_LARGE) { client.download(Request(url()) { maxBodyBytes = 2 }, target) }
                shouldFail(Kind.LOCAL_IO, "directory") { client.download(url(), target.parent) }
                shouldThrow<IllegalArgumentException> { client.download(url(), target) { checksum("SHA-256", "12") } }
                Files.readString(target) shouldBe "old"
                target.neighbours() shouldBe listOf("out")
            }
        }

        test("a link stays a link, and a special file is not replaced") {
            playing({ respond(200, "NEW") }) { client, target ->
                val link = Files.createSymbolicLink(target.resolveSibling("link"), target)
                client.download(url(), link)
                Files.isSymbolicLink(link) shouldBe true
                Files.readString(target) shouldBe "NEW"
                val special = target.resolveSibling("socket")
                ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(special)).close()
                shouldFail(Kind.LOCAL_IO, "not a regular file") { client.download(url(), special) }
            }
        }

        test("two downloads never write one file, and a cancelled one keeps its bytes") {
            playing({ respond(200, "abcd", "Content-Length: 8", TAG) }, { secondHalf() }) { client, target ->
                coroutineScope {
                    val first = launch { client.download(url(), target) }
                    awaitThat("half is saved") { target.resolveSibling("out.berth-part").toFile().length() == 4L }
                    shouldFail(Kind.LOCAL_IO, "another download") { client.download(url(), target) }
                    first.cancelAndJoin()
                }
                client.download(url(), target).resumedFrom shouldBe 4
            }
        }
    })
