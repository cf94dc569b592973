package dev.berth.bench

import dev.berth.bench.faults.Outcome
import dev.berth.bench.faults.Timeline
import dev.berth.bench.report.badDayPlot
import dev.berth.bench.report.chart
import dev.berth.bench.report.rateTable
import dev.berth.bench.report.ratioTable
import dev.berth.bench.report.ratios
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import javax.xml.parsers.DocumentBuilderFactory

private fun row(name: String, vararg rates: Double) =
    Row(name, Result.success(Rounds(null, rates.map { Sample(it, 10.0, 20.0, 1e6 / it, 300.0, 9, 64, 0.5) })))

private fun failed(name: String) = Row<Rounds>(name, Result.failure(IllegalStateException("a|b\nc")))

private fun ratiosOf(scenario: Scenario, vararg rows: Row<Rounds>) =
    ratios(Results().apply { rates[scenario] = rows.asList() })

class ReportSpec :
    FunSpec({
        val rows = listOf(failed("jdk"), row(BERTH, 4000.0, 1000.0, 2000.0), row(WRK, 4000.0))

        test("a table has medians, and the spread, fastest first, and a failure in its row") {
            rateTable(rows).lines().drop(2) shouldBe listOf(
                "| wrk | 4,000 | 4,000 to 4,000 | 10 | 20 | 250.0 | 50% | 300 | 9 | 64 |  |",
                "| berth | 2,000 | 1,000 to 4,000 | 10 | 20 | 500.0 | 50% | 300 | 9 | 64 |  |",
                "| jdk | Failed: a\\|b c |  |  |  |  |  |  |  |  |  |",
            )
        }

        test("a ratio pairs the rounds, and is judged by what is wanted") {
            val ratios = ratiosOf(
                Scenario.TLS,
                row(BERTH_JAVA, 90.0, 180.0, 400.0),
                row(BERTH_JAVA_ON_ENGINE, 120.0, 240.0, 10.0),
                row(VERTX, 100.0, 200.0, 100.0),
            )
            ratioTable(ratios).lines().last() shouldBe
                "| The same over TLS 1.3 | Rate | vertx | ≥ 1.1x | 0.90x, missed | 1.20x |"
        }

        test("a cost must stay below its bound, and a client that failed has no ratio") {
            val ratios =
                ratiosOf(Scenario.STEADY, row(BERTH_JAVA, 50.0), failed(BERTH_JAVA_ON_ENGINE), row(VERTX, 100.0))
            ratioTable(ratios).lines().drop(2).map { it.substringAfter("vertx") } shouldBe
                listOf(" | ≤ 1.1x | 2.00x, missed |  |", " | ≤ 1.25x | 1.00x |  |")
        }

        test("a ratio is taken beside the peer's best setting, for a rate and for a cost") {
            fun beside(scenario: Scenario, oneLoop: Row<Rounds>) =
                ratiosOf(scenario, row(BERTH_JAVA, 100.0), row(VERTX, 50.0), oneLoop).first()
                    .let { it.peer to it.byDefault }

            beside(Scenario.GET, row(VERTX_ONE_LOOP, 200.0)) shouldBe (VERTX_ONE_LOOP to 0.5)
            beside(Scenario.GET, row(VERTX_ONE_LOOP, 25.0)) shouldBe (VERTX to 2.0)
            beside(Scenario.STEADY, row(VERTX_ONE_LOOP, 200.0)) shouldBe (VERTX_ONE_LOOP to 2.0)
            beside(Scenario.GET, failed(VERTX_ONE_LOOP)) shouldBe (VERTX to 2.0)
        }

        test("a timeline counts failed calls in its quantiles too, and its plot has two curves") {
            val timeline = Timeline(List(1000) { Outcome(1000.0 - it, isGood = it >= 20) })
            timeline.millisAt(0.99) shouldBe 990.0
            timeline.bySecond().map { it.failed } shouldBe listOf(20, 0)
            val svg = badDayPlot(listOf(Row(BERTH, Result.success(timeline))))
            val document = DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(svg.byteInputStream())
            document.getElementsByTagName("polyline").length shouldBe 2
        }

        test("the chart is well-formed, with a bar for each ratio") {
            val svg = chart(ratiosOf(Scenario.STEADY, row(BERTH_JAVA, 50.0), row(VERTX, 100.0)))
            val document = DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(svg.byteInputStream())
            document.getElementsByTagName("rect").length shouldBe 3
        }
    })
