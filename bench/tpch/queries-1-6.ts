import { avg, count, min, sum } from 'relam';
import { discounted, question, within } from './question.js';

export const q1 = question({
  sql: `SELECT l_returnflag, l_linestatus, sum(l_quantity) AS sum_qty, sum(l_extendedprice) AS sum_base_price,
      sum(l_extendedprice * (1 - l_discount)) AS sum_disc_price,
      sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)) AS sum_charge,
      avg(l_quantity) AS avg_qty, avg(l_extendedprice) AS avg_price, avg(l_discount) AS avg_disc, count(*) AS count_order
    FROM lineitem WHERE l_shipdate <= '1998-09-02'
    GROUP BY l_returnflag, l_linestatus ORDER BY l_returnflag, l_linestatus`,
  query: ({ lineitem }) =>
    lineitem
      .restrict((l) => l.l_shipdate.le(new Date('1998-09-02')))
      .summarize(['l_returnflag', 'l_linestatus'], (l) => ({
        sum_qty: sum(l.l_quantity),
        sum_base_price: sum(l.l_extendedprice),
        sum_disc_price: sum(discounted(l)),
        sum_charge: sum(discounted(l).mul(l.l_tax.add(1))),
        avg_qty: avg(l.l_quantity),
        avg_price: avg(l.l_extendedprice),
        avg_disc: avg(l.l_discount),
        count_order: count(),
      }))
      .orderBy('l_returnflag', 'l_linestatus'),
});

export const q2 = question({
  sql: `SELECT s_acctbal, s_name, n_name, p_partkey, p_mfgr, s_address, s_phone, s_comment
    FROM part, supplier, partsupp, nation, region
    WHERE p_partkey = ps_partkey AND s_suppkey = ps_suppkey AND p_size = 15 AND p_type LIKE '%BRASS'
      AND s_nationkey = n_nationkey AND n_regionkey = r_regionkey AND r_name = 'EUROPE'
      AND ps_supplycost = (SELECT min(ps_supplycost) FROM partsupp, supplier, nation, region
        WHERE p_partkey = ps_partkey AND s_suppkey = ps_suppkey AND s_nationkey = n_nationkey
          AND n_regionkey = r_regionkey AND r_name = 'EUROPE')
    ORDER BY s_acctbal DESC, n_name, s_name, p_partkey LIMIT 100`,
  query({ part, supplier, partsupp, nation, region }) {
    const cheapest = partsupp
      .join(supplier, { ps_suppkey: 's_suppkey' })
      .join(nation, { s_nationkey: 'n_nationkey' })
      .join(region, { n_regionkey: 'r_regionkey' })
      .restrict((r) => r.r_name.eq('EUROPE'))
      .summarize(['ps_partkey'], (r) => ({ least: min(r.ps_supplycost) }));
    return part
      .join(partsupp, { p_partkey: 'ps_partkey' })
      .join(supplier, { ps_suppkey: 's_suppkey' })
      .join(nation, { s_nationkey: 'n_nationkey' })
      .join(region, { n_regionkey: 'r_regionkey' })
      .restrict((r) => r.p_size.eq(15).and(r.p_type.endsWith('BRASS'), r.r_name.eq('EUROPE')))
      .semiJoin(cheapest, { p_partkey: 'ps_partkey', ps_supplycost: 'least' })
      .project('s_acctbal', 's_name', 'n_name', 'p_partkey', 'p_mfgr', 's_address', 's_phone', 's_comment')
      .orderBy((r) => [r.s_acctbal.desc(), r.n_name, r.s_name, r.p_partkey])
      .limit(100);
  },
});

export const q3 = question({
  sql: `SELECT l_orderkey, sum(l_extendedprice * (1 - l_discount)) AS revenue, o_orderdate, o_shippriority
    FROM customer, orders, lineitem
    WHERE c_mktsegment = 'BUILDING' AND c_custkey = o_custkey AND l_orderkey = o_orderkey
      AND o_orderdate < '1995-03-15' AND l_shipdate > '1995-03-15'
    GROUP BY l_orderkey, o_orderdate, o_shippriority ORDER BY revenue DESC, o_orderdate LIMIT 10`,
  query: ({ customer, orders, lineitem }) =>
    customer
      .join(orders, { c_custkey: 'o_custkey' })
      .join(lineitem, { o_orderkey: 'l_orderkey' })
      .restrict((r) =>
        r.c_mktsegment
          .eq('BUILDING')
          .and(r.o_orderdate.lt(new Date('1995-03-15')), r.l_shipdate.gt(new Date('1995-03-15'))),
      )
      .summarize(['l_orderkey', 'o_orderdate', 'o_shippriority'], (r) => ({ revenue: sum(discounted(r)) }))
      .orderBy((r) => [r.revenue.desc(), r.o_orderdate])
      .limit(10),
});

export const q4 = question({
  sql: `SELECT o_orderpriority, count(*) AS order_count FROM orders
    WHERE o_orderdate >= '1993-07-01' AND o_orderdate < '1993-10-01'
      AND EXISTS (SELECT * FROM lineitem WHERE l_orderkey = o_orderkey AND l_commitdate < l_receiptdate)
    GROUP BY o_orderpriority ORDER BY o_orderpriority`,
  query: ({ orders, lineitem }) =>
    orders
      .restrict((o) => within(o.o_orderdate, '1993-07-01', '1993-10-01'))
      .semiJoin(
        lineitem.restrict((l) => l.l_commitdate.lt(l.l_receiptdate)),
        { o_orderkey: 'l_orderkey' },
      )
      .summarize(['o_orderpriority'], () => ({ order_count: count() }))
      .orderBy('o_orderpriority'),
});

export const q5 = question({
  sql: `SELECT n_name, sum(l_extendedprice * (1 - l_discount)) AS revenue
    FROM customer, orders, lineitem, supplier, nation, region
    WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey AND l_suppkey = s_suppkey AND c_nationkey = s_nationkey
      AND s_nationkey = n_nationkey AND n_regionkey = r_regionkey AND r_name = 'ASIA'
      AND o_orderdate >= '1994-01-01' AND o_orderdate < '1995-01-01'
    GROUP BY n_name ORDER BY revenue DESC`,
  query: ({ customer, orders, lineitem, supplier, nation, region }) =>
    customer
      .join(orders, { c_custkey: 'o_custkey' })
      .join(lineitem, { o_orderkey: 'l_orderkey' })
      .join(supplier, { l_suppkey: 's_suppkey', c_nationkey: 's_nationkey' })
      .join(nation, { s_nationkey: 'n_nationkey' })
      .join(region, { n_regionkey: 'r_regionkey' })
      .restrict((r) => r.r_name.eq('ASIA').and(within(r.o_orderdate, '1994-01-01', '1995-01-01')))
      .summarize(['n_name'], (r) => ({ revenue: sum(discounted(r)) }))
      .orderBy((r) => r.revenue.desc()),
});

export const q6 = question({
  sql: `SELECT sum(l_extendedprice * l_discount) AS revenue FROM lineitem
    WHERE l_shipdate >= '1994-01-01' AND l_shipdate < '1995-01-01' AND l_discount BETWEEN 0.05 AND 0.07 AND l_quantity < 24`,
  query: ({ lineitem }) =>
    lineitem
      .restrict((l) =>
        within(l.l_shipdate, '1994-01-01', '1995-01-01').and(l.l_discount.between(0.05, 0.07), l.l_quantity.lt(24)),
      )
      .summarize([], (l) => ({ revenue: sum(l.l_extendedprice.mul(l.l_discount)) })),
});
