import { sum } from 'relam';
import { discounted, question, total, within } from './question.js';

// Workaround: the year comes from a join with the calendar.
export const q7 = question({
  sql: `SELECT supp_nation, cust_nation, year, sum(volume) AS revenue FROM (
      SELECT n1.n_name AS supp_nation, n2.n_name AS cust_nation, year(l_shipdate) AS year,
        l_extendedprice * (1 - l_discount) AS volume
      FROM supplier, lineitem, orders, customer, nation n1, nation n2
      WHERE s_suppkey = l_suppkey AND o_orderkey = l_orderkey AND c_custkey = o_custkey
        AND s_nationkey = n1.n_nationkey AND c_nationkey = n2.n_nationkey
        AND ((n1.n_name = 'FRANCE' AND n2.n_name = 'GERMANY') OR (n1.n_name = 'GERMANY' AND n2.n_name = 'FRANCE'))
        AND l_shipdate BETWEEN '1995-01-01' AND '1996-12-31') AS shipping
    GROUP BY supp_nation, cust_nation, year ORDER BY supp_nation, cust_nation, year`,
  query({ supplier, lineitem, orders, customer, nation, calendar }) {
    const names = nation.project('n_nationkey', 'n_name');
    return supplier
      .join(lineitem, { s_suppkey: 'l_suppkey' })
      .join(orders, { l_orderkey: 'o_orderkey' })
      .join(customer, { o_custkey: 'c_custkey' })
      .join(names.rename({ n_nationkey: 's_nationkey', n_name: 'supp_nation' }))
      .join(names.rename({ n_nationkey: 'c_nationkey', n_name: 'cust_nation' }))
      .restrict((r) =>
        r.supp_nation
          .eq('FRANCE')
          .and(r.cust_nation.eq('GERMANY'))
          .or(r.supp_nation.eq('GERMANY').and(r.cust_nation.eq('FRANCE'))),
      )
      .restrict((r) => r.l_shipdate.between(new Date('1995-01-01'), new Date('1996-12-31')))
      .join(calendar, { l_shipdate: 'day' })
      .summarize(['supp_nation', 'cust_nation', 'year'], (r) => ({ revenue: sum(discounted(r)) }))
      .orderBy('supp_nation', 'cust_nation', 'year');
  },
});

// Workarounds: the calendar, and a group for each side of the CASE.
export const q8 = question({
  sql: `SELECT year, sum(CASE WHEN nation = 'BRAZIL' THEN volume ELSE 0 END) / sum(volume) AS mkt_share FROM (
      SELECT year(o_orderdate) AS year, l_extendedprice * (1 - l_discount) AS volume, n2.n_name AS nation
      FROM part, supplier, lineitem, orders, customer, nation n1, nation n2, region
      WHERE p_partkey = l_partkey AND s_suppkey = l_suppkey AND l_orderkey = o_orderkey AND o_custkey = c_custkey
        AND c_nationkey = n1.n_nationkey AND n1.n_regionkey = r_regionkey AND r_name = 'AMERICA'
        AND s_nationkey = n2.n_nationkey AND o_orderdate BETWEEN '1995-01-01' AND '1996-12-31'
        AND p_type = 'ECONOMY ANODIZED STEEL') AS all_nations
    GROUP BY year ORDER BY year`,
  query: ({ part, supplier, lineitem, orders, customer, nation, region, calendar }) =>
    part
      .join(lineitem, { p_partkey: 'l_partkey' })
      .join(supplier, { l_suppkey: 's_suppkey' })
      .join(orders, { l_orderkey: 'o_orderkey' })
      .join(customer, { o_custkey: 'c_custkey' })
      .join(nation, { c_nationkey: 'n_nationkey' })
      .join(nation.project('n_nationkey', 'n_name').rename({ n_nationkey: 's_nationkey', n_name: 'nation' }))
      .join(region, { n_regionkey: 'r_regionkey' })
      .restrict((r) =>
        r.r_name
          .eq('AMERICA')
          .and(
            r.o_orderdate.between(new Date('1995-01-01'), new Date('1996-12-31')),
            r.p_type.eq('ECONOMY ANODIZED STEEL'),
          ),
      )
      .join(calendar, { o_orderdate: 'day' })
      .extend((r) => ({ isBrazil: r.nation.eq('BRAZIL') }))
      .summarize(['year', 'isBrazil'], (r) => ({ volume: sum(discounted(r)) }))
      .orderBy('year'),
  finish: (rows) =>
    [...new Set(rows.map(({ year }) => year))].map((year) => {
      const own = rows.filter((row) => row.year === year);
      return { year, mkt_share: total(own, (r) => (r.isBrazil ? r.volume : 0)) / total(own, (r) => r.volume) };
    }),
});

// Workaround: the calendar.
export const q9 = question({
  sql: `SELECT n_name, year, sum(amount) AS sum_profit FROM (
      SELECT n_name, year(o_orderdate) AS year, l_extendedprice * (1 - l_discount) - ps_supplycost * l_quantity AS amount
      FROM part, supplier, lineitem, partsupp, orders, nation
      WHERE s_suppkey = l_suppkey AND ps_suppkey = l_suppkey AND ps_partkey = l_partkey AND p_partkey = l_partkey
        AND o_orderkey = l_orderkey AND s_nationkey = n_nationkey AND p_name LIKE '%green%') AS profit
    GROUP BY n_name, year ORDER BY n_name, year DESC`,
  query: ({ part, supplier, lineitem, partsupp, orders, nation, calendar }) =>
    part
      .join(lineitem, { p_partkey: 'l_partkey' })
      .join(supplier, { l_suppkey: 's_suppkey' })
      .join(partsupp, { l_suppkey: 'ps_suppkey', l_partkey: 'ps_partkey' })
      .join(orders, { l_orderkey: 'o_orderkey' })
      .join(nation, { s_nationkey: 'n_nationkey' })
      .restrict((r) => r.p_name.contains('green'))
      .join(calendar, { o_orderdate: 'day' })
      .summarize(['n_name', 'year'], (r) => ({ sum_profit: sum(discounted(r).sub(r.ps_supplycost.mul(r.l_quantity))) }))
      .orderBy((r) => [r.n_name, r.year.desc()]),
});

export const q10 = question({
  sql: `SELECT c_custkey, c_name, sum(l_extendedprice * (1 - l_discount)) AS revenue, c_acctbal, n_name, c_address, c_phone, c_comment
    FROM customer, orders, lineitem, nation
    WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey AND o_orderdate >= '1993-10-01' AND o_orderdate < '1994-01-01'
      AND l_returnflag = 'R' AND c_nationkey = n_nationkey
    GROUP BY c_custkey, c_name, c_acctbal, c_phone, n_name, c_address, c_comment ORDER BY revenue DESC LIMIT 20`,
  query: ({ customer, orders, lineitem, nation }) =>
    customer
      .join(orders, { c_custkey: 'o_custkey' })
      .join(lineitem, { o_orderkey: 'l_orderkey' })
      .join(nation, { c_nationkey: 'n_nationkey' })
      .restrict((r) => within(r.o_orderdate, '1993-10-01', '1994-01-01').and(r.l_returnflag.eq('R')))
      .summarize(['c_custkey', 'c_name', 'c_acctbal', 'c_phone', 'n_name', 'c_address', 'c_comment'], (r) => ({
        revenue: sum(discounted(r)),
      }))
      .orderBy((r) => r.revenue.desc())
      .limit(20),
});
